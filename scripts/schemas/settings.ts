import * as z from "zod";
import { CONFIG_VERSION, settingsSchema } from "#dist/lab/config/schema.js";
import { NAMED_AGES, RANGES, type Range } from "#dist/lab/config/values.js";
import { rowsOf } from "./manual.js";

export type Schema = Record<string, unknown>;

const DIGITS = String.raw`[-+]?[\d.][\d.,_' ^]*([eE][-+]?\d+)?`;
const STAGE_KINDS = ["scheme", "leveler", "sparing"] as const;
const OF_STAGES = [...STAGE_KINDS, "lifetime.compare", "lifetime.compareLevelers"];

/** A number as text, such as "4GiB" or "0x40". Its range is left to chalco. */
export function numberAsText(units: readonly string[] = []): Schema {
  const inAnyCase = (unit: string): string => unit.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  const unit = units.length > 0 ? ` *(${units.map(inAnyCase).join("|")})?` : "";
  return { type: "string", pattern: `^ *(0[xX][\\da-fA-F]+|${DIGITS}${unit}) *$` };
}

function ofRange({ min, max, only, units = {} }: Range): Schema {
  const powers = Array.from({ length: 53 }, (_, power) => 2 ** power).filter((each) => each >= min && each <= max);
  const number = { type: only ? "integer" : "number", minimum: min, maximum: max };
  return { anyOf: [only === "powers of two" ? { enum: powers } : number, numberAsText(Object.keys(units))] };
}

/** What a setting's validator takes, before it turns that into its value. */
function inputOf(validator: z.core.$ZodType): Schema {
  const range = RANGES.get(validator);
  if (range) return ofRange(range);
  if (validator instanceof z.ZodDefault) return { ...inputOf(validator.unwrap()), default: validator.def.defaultValue };
  if (validator instanceof z.ZodOptional) return inputOf(validator.unwrap());
  if (validator instanceof z.ZodUnion) return { anyOf: validator.options.map(inputOf) };
  if (validator instanceof z.ZodCodec) return { enum: ["true", "false", "yes", "no", "on", "off", "1", "0"] };
  if (validator instanceof z.ZodPipe)
    return inputOf(validator.out instanceof z.ZodTransform ? validator.in : validator.out);
  if (validator instanceof z.ZodArray) return listOf(inputOf(validator.element));
  if (validator instanceof z.ZodEnum) {
    // YAML takes a name of digits for a number.
    return { enum: validator.options.flatMap((name) => (/^\d+$/.test(String(name)) ? [name, Number(name)] : [name])) };
  }
  // Only an age is tested by a function and has no range.
  if (validator instanceof z.ZodCustom)
    return { anyOf: [{ enum: NAMED_AGES }, { type: "string", pattern: `^${DIGITS} *%$` }] };
  const { $schema, ...schema } = z.toJSONSchema(validator, { target: "draft-7", io: "input" });
  return schema;
}

/** A list, or its items with commas between them. */
export function listOf(item: Schema): Schema {
  const name = item.enum && `(${(item.enum as string[]).join("|")})`;
  const text = { type: "string", ...(name ? { pattern: `^(${name}( *, *${name})*)?$` } : {}) };
  return { anyOf: [{ type: "array", items: item }, text] };
}

function validatorsIn(group: z.ZodObject, prefix: string): [name: string, validator: z.core.$ZodType][] {
  return Object.entries(group.shape).flatMap(([key, value]) =>
    value instanceof z.ZodPrefault
      ? validatorsIn(value.unwrap() as z.ZodObject, `${prefix}${key}.`)
      : [[prefix + key, value]],
  );
}

const VALIDATORS = new Map(validatorsIn(settingsSchema, ""));
const rowOf = rowsOf(["configuration", "timing"], "\n## Settings");

export function descriptionOf(setting: string): string {
  const [byDefault, meaning] = rowOf(setting);
  const validator = VALIDATORS.get(setting) as z.ZodDefault | z.ZodOptional;
  const expected = RANGES.get(validator.unwrap())?.expected;
  return `Default: ${byDefault}. ${meaning}.${expected ? ` It must be ${expected}.` : ""}`;
}

/** Each setting by its dotted name. A stage's name may be any here, and `builtInStages` narrows that. */
export const DEFINITIONS: Record<string, Schema> = Object.fromEntries(
  [...VALIDATORS].map(([name, validator]) => {
    const builtIn = name === "version" ? { enum: [CONFIG_VERSION, `${CONFIG_VERSION}`] } : inputOf(validator);
    const own = name.includes(".") ? listOf({ type: "string" }) : { type: "string" };
    return [
      name,
      { description: descriptionOf(name), ...(OF_STAGES.includes(name) ? { anyOf: [builtIn, own] } : builtIn) },
    ];
  }),
);

export const referenceTo = (name: string): Schema => ({ $ref: `#/definitions/${name}` });

/** For a file that names no firmware of its own. */
export function builtInStages(placeOf: (names: Schema) => Schema): Schema {
  const entries = STAGE_KINDS.map((kind) => [kind, placeOf(inputOf(VALIDATORS.get(kind) as z.ZodType))]);
  return { type: "object", properties: Object.fromEntries(entries) };
}

/** The settings under a prefix, each nested, dotted or partly both. `placeOf` gives what may stand for one. */
export function groupOf(
  placeOf: (setting: string) => Schema,
  prefix = "",
): Schema & { properties: Record<string, Schema> } {
  const properties: Record<string, Schema> = {};
  for (const setting of [...VALIDATORS.keys()].filter((name) => name.startsWith(prefix))) {
    const key = setting.slice(prefix.length);
    for (const { index } of key.matchAll(/\./g)) {
      properties[key.slice(0, index)] ??= groupOf(placeOf, prefix + key.slice(0, index + 1));
    }
    properties[key] = placeOf(setting);
  }
  const group = { properties, additionalProperties: false };
  if (prefix !== "") return { description: `The settings ${prefix}*`, type: ["object", "null"], ...group };
  const ofOwnStages = { description: "The settings of your own stages, by the stage's name." };
  return { type: "object", ...group, patternProperties: { "^stages(\\.|$)": ofOwnStages } };
}

export const SCHEMA_PROPERTY = { $schema: { description: "The JSON Schema of this file.", type: "string" } };

export function configSchema(): Schema {
  const settings = groupOf(referenceTo);
  return {
    ...settings,
    properties: { ...SCHEMA_PROPERTY, ...settings.properties },
    anyOf: [builtInStages((names) => names), { required: ["firmware"] }],
  };
}
