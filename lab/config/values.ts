import * as z from "zod";
import { formatNumber, formatSize, GiB, KiB, listChoices, MiB } from "../base/units.js";

// The kinds of value that a setting can have. Each takes text too, as `--set` gives it and as people type it.
// A refusal's message says what was expected.

type Units = Readonly<Record<string, number>>;

/** As in memory data sheets, the decimal-looking names are powers of two as well. */
export const SIZE_UNITS: Units = Object.fromEntries([
  ...["b", "byte", "bytes"].map((name) => [name, 1]),
  ...Object.entries({ k: KiB, m: MiB, g: GiB, t: KiB * GiB }).flatMap(([prefix, bytes]) =>
    ["", "b", "ib"].map((suffix) => [prefix + suffix, bytes]),
  ),
]);
export const PERCENT: Units = { "%": 0.01 };
const NANOSECOND_UNITS: Units = { ps: 1e-3, ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };

const NUMBER_WITH_UNIT = /^([-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\D*)$/;

const HEXADECIMAL = /^0x[\da-f]+$/;
const POWER = /^(2|10)\^(\d+)/;
const GROUPED_DIGITS = /^[1-9]\d{0,2}(?:([, '])\d{3})(?:\1\d{3})*(?![\d,])/;
/** With one comma and no more, a number could also be a fraction as much of the world writes it. */
const ONE_COMMA = /^\d+,\d{3}(?![\d,.])/;
const MOST_CHARACTERS = 100;

/** Spells `1,000,000` and `10^6` in plain digits. `1,500` is taken for thousands only where no fraction can be meant. */
function withPlainDigits(text: string, isWhole: boolean): string {
  if (ONE_COMMA.test(text) && !(isWhole && /\d$/.test(text))) return text;
  return text
    .replace(GROUPED_DIGITS, (digits) => digits.replace(/\D/g, ""))
    .replace(POWER, (_, base, power) => `${base ** power}`);
}

function toNumber(value: number | string, units: Units, isWhole = false): number {
  if (typeof value === "number") return value;
  const text = value.trim().toLowerCase().replaceAll("\u2212", "-");
  if (HEXADECIMAL.test(text)) return Number(text);
  const match = text.length <= MOST_CHARACTERS && NUMBER_WITH_UNIT.exec(withPlainDigits(text, isWhole));
  if (!match || (match[2] !== "" && !Object.hasOwn(units, match[2]))) return Number.NaN;
  // Rounding drops the noise that scaling adds, as in 1.1 × 1000.
  const number = Number(match[1].replaceAll("_", ""));
  return match[2] === "" ? number : Number((number * units[match[2]]).toPrecision(15));
}

/** The numbers that a setting takes. */
export interface Range {
  readonly min: number;
  readonly max: number;
  readonly only?: "whole" | "powers of two";
  readonly units?: Units;
}

/** A numeric validator's test is a function, so this tells what it tests to whoever describes the validator. */
export const RANGES = new WeakMap<z.core.$ZodType, Range & { readonly expected: string }>();

function isIn({ min, max, only }: Range, value: number): boolean {
  if (only === "whole" && !Number.isInteger(value)) return false;
  if (only === "powers of two" && 2 ** Math.round(Math.log2(value)) !== value) return false;
  return value >= min && value <= max;
}

function numeric(expected: string, range: Range) {
  const read = (value: number | string): number => toNumber(value, range.units ?? {}, range.only !== undefined);
  // One check and not a chain of them: each link costs time at every start, for each of a hundred settings.
  const isRight = (value: unknown): boolean =>
    (Number.isFinite(value) || typeof value === "string") && isIn(range, read(value as number | string));
  const validator = z.custom<number | string>(isRight, { error: expected }).transform(read);
  RANGES.set(validator, { ...range, expected });
  return validator;
}

export function whole(min: number, max: number) {
  return numeric(`a whole number from ${formatNumber(min)} to ${formatNumber(max)}`, { min, max, only: "whole" });
}

export function powerOfTwo(min: number, max: number) {
  const expected = `a power of two from ${formatNumber(min)} to ${formatNumber(max)}`;
  return numeric(expected, { min, max, only: "powers of two" });
}

export function real(min: number, max: number, units?: Units) {
  const bound = (value: number): string => (value >= 1e6 ? value.toExponential().replace("+", "") : `${value}`);
  return numeric(`a number from ${bound(min)} to ${bound(max)}`, { min, max, units });
}

export function share(min: number, max: number) {
  return numeric(`a number from ${min} to ${max}, or a percentage`, { min, max, units: PERCENT });
}

export function rate() {
  return numeric("above 0 and at most 1", { min: Number.MIN_VALUE, max: 1, units: PERCENT });
}

/** Not a number, if the text is not a size. */
export function readSize(text: string): number {
  return toNumber(text, SIZE_UNITS, true);
}

export function size(min: number, max: number) {
  const expected = `a size from ${formatSize(min)} to ${formatSize(max)}`;
  return numeric(expected, { min, max, only: "whole", units: SIZE_UNITS });
}

export function powerOfTwoSize(min: number, max: number) {
  const expected = `a power of two from ${formatSize(min)} to ${formatSize(max)}`;
  return numeric(expected, { min, max, only: "powers of two", units: SIZE_UNITS });
}

export function nanoseconds(min: number, max: number) {
  return numeric(`a time from ${min} to ${formatNumber(max)} ns`, { min, max, units: NANOSECOND_UNITS });
}

export function oneOf<const Name extends string>(names: readonly Name[]) {
  const error = listChoices(names);
  // The text's type keeps the names, so that an editor can offer them to users of the library.
  return (z.string({ error }).trim().toLowerCase() as z.ZodType<string, Name | (string & {})>).pipe(
    z.enum(names, { error }) as z.ZodType<Name, string>,
  );
}

export function keyOf<Table extends object>(table: Table) {
  return oneOf(Object.keys(table) as (keyof Table & string)[]);
}

export const NAMED_AGES: readonly string[] = ["fresh", "average", "stress"];

/** A named starting point, or a share of the life, which is kept as text such as "90%". */
export function age() {
  const read = (value: string): string | undefined => {
    const text = value.trim().toLowerCase();
    if (NAMED_AGES.includes(text)) return text;
    const percent = text.endsWith("%") ? toNumber(text, { "%": 1 }) : Number.NaN;
    return percent >= 0 && percent <= 100 ? `${percent}%` : undefined;
  };
  const error = `${NAMED_AGES.join(", ")}, or a share of the life from 0% to 100%`;
  return z
    .custom<Age | (string & {})>((value) => typeof value === "string" && read(value) !== undefined, { error })
    .transform((value) => read(value) as Age);
}

export type Age = "fresh" | "average" | "stress" | `${number}%`;

/** Undefined for a named starting point. */
export function shareOfAge(aged: Age): number | undefined {
  return aged.endsWith("%") ? Number.parseFloat(aged) / 100 : undefined;
}

export function flag() {
  return z.union([z.boolean(), z.stringbool()], { error: "true or false" });
}

export function bytesPerSecond(min: number, max: number) {
  const units = Object.fromEntries(Object.entries(SIZE_UNITS).map(([unit, bytes]) => [`${unit}/s`, bytes]));
  return numeric("auto, or bytes a second such as 10MiB/s", { min, max, units: { ...SIZE_UNITS, ...units } });
}

/** The message comes from the numeric kind, which must mention "auto". */
export function orAuto(kind: ReturnType<typeof numeric>) {
  return z.union([z.literal("auto"), kind], { error: ({ errors }) => (errors as z.core.$ZodIssue[][])[1][0].message });
}

/** A number is taken as its digits, since YAML does not tell the two apart. */
export function name() {
  return z
    .union([z.number(), z.string().trim().min(1, "a name or a number")], { error: "a name or a number" })
    .transform(String);
}

/** A list, or its items with commas between them. */
export function listOf<Item extends z.ZodType<string, string>>(item: Item) {
  const split = (value: string | readonly string[]): string[] =>
    typeof value === "string" ? value.split(",").filter((part) => part.trim() !== "") : [...value];
  return z
    .union([z.string(), z.array(z.string()).readonly()], { error: "a list of names" })
    .transform(split)
    .pipe(z.array(item) as z.ZodType<z.output<Item>[], string[]>);
}

/** As `listOf`, but kept as the text that a flag gives. */
export function joinedList() {
  const error = "a list of names";
  return z.union([z.string().trim().min(1, error), z.array(z.string()).min(1, error)], { error }).transform(String);
}

/** A group of settings, which may be left out as a whole. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  const object = z.object(shape);
  return object.prefault({} as z.input<typeof object>);
}
