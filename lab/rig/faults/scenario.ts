import { closest } from "fastest-levenshtein";
import * as z from "zod";
import { DATA_CELLS, LINE_CELLS } from "../../../emulator/cells/wear.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { InputError } from "../../base/input-error.js";
import { listChoices } from "../../base/units.js";
import { SCHEMA_KEY } from "../../config/spelling.js";
import { readSize } from "../../config/values.js";

/** The version of the scenario format. */
export const SCENARIO_VERSION = 1;

function whole(most = Number.MAX_SAFE_INTEGER) {
  const error = most === Number.MAX_SAFE_INTEGER ? "a whole number, 0 or more" : `a whole number from 0 to ${most}`;
  const asNumber = (value: unknown): unknown => (typeof value === "string" ? readSize(value) : value);
  return z.preprocess(asNumber, z.int({ error }).min(0, { error }).max(most, { error })) as z.ZodType<number, number>;
}

const choice = <const Name extends string>(...names: Name[]) => z.enum(names, { error: listChoices(names) });

const CELL_KINDS = ["data", "check"] as const;
const STARTS = ["now", "next-write"] as const;

const bit = whole(DATA_CELLS - 1);

const place = { address: whole().optional(), page: whole().optional(), line: whole().optional() };
const cells = {
  bit: z.union([bit, z.array(bit).min(1)], { error: `a bit from 0 to ${DATA_CELLS - 1}, or a list of them` }),
  cells: choice(...CELL_KINDS).optional(),
};
const skip = { skip: whole().optional() };

function kind<const Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) {
  return z.strictObject({ at: whole().optional(), fault: z.literal(name), ...shape });
}

const KINDS = [
  kind("stuck", { ...place, ...cells, value: whole(1).optional(), from: choice(...STARTS).optional() }),
  kind("dead-line", place),
  kind("dead-page", place),
  kind("failed-write", { ...place, ...skip }),
  kind("flip", { ...place, ...cells }),
  kind("read-flip", { ...place, ...cells, ...skip }),
  kind("power-cut", {
    table: z.string({ error: "the name of a table in DRAM" }).optional(),
    word: whole().optional(),
    ...skip,
    afterCalls: whole().optional(),
    afterCycles: whole(2 ** 50).optional(),
    tear: whole(2 ** 31).optional(),
    recoveryCuts: z.array(whole(), { error: "a list" }).optional(),
  }),
] as const;

export const FAULT_KINDS = KINDS.map(({ shape }) => shape.fault.value);

const faultSchema = z
  .discriminatedUnion("fault", KINDS, { error: listChoices(FAULT_KINDS) })
  .superRefine((fault, context) => {
    const problem = problemOf(fault);
    if (problem) context.addIssue({ code: "custom", path: [problem[0]], message: problem[1] });
  });

const accessSchema = z.union(
  [
    z.strictObject({ read: whole() }),
    z.strictObject({ write: whole(), data: whole(2 ** 31 - 1), continues: z.boolean().optional() }),
  ],
  {
    error: "{ read: ADDRESS } or { write: ADDRESS, data: NUMBER }",
  },
);

export const scenarioSchema = z.strictObject(
  {
    [SCHEMA_KEY]: z.string({ error: "the path of a JSON Schema" }).optional(),
    version: z
      .literal(SCENARIO_VERSION, { error: `${SCENARIO_VERSION}, the only one that this chalco reads` })
      .default(SCENARIO_VERSION),
    timed: z.boolean({ error: "true or false" }).optional(),
    settings: z.record(z.string(), z.unknown(), { error: "settings by name" }).optional(),
    accesses: z.array(accessSchema, { error: "a list" }).optional(),
    faults: z.array(faultSchema, { error: "a list" }),
  },
  { error: "version and faults, by name" },
);

/** One fault. `at` is the number of the access before which it happens, counted from 0. See docs/faults.md. */
export type Fault = z.output<(typeof KINDS)[number]>;
export type ScriptedAccess = z.output<typeof accessSchema>;
export type Scenario = z.output<typeof scenarioSchema>;
/** As a program gives it: an object, or YAML text. */
export type GivenScenario = (Omit<Scenario, "version"> & Partial<Scenario>) | string;

const ACCESS_FIELDS = accessSchema.options.flatMap(({ shape }) => Object.keys(shape));
const SCENARIO_FIELDS = Object.keys(scenarioSchema.shape);

/** Every word of the format, for a reader that takes them in any letter case. */
export const SCENARIO_WORDS: readonly string[] = [
  ...SCENARIO_FIELDS,
  ...ACCESS_FIELDS,
  ...KINDS.flatMap(({ shape }) => Object.keys(shape)),
  ...FAULT_KINDS,
  ...CELL_KINDS,
  ...STARTS,
];

export type FieldPath = readonly PropertyKey[];

/** A scenario that has been checked, with the means to say where in its source a field is. */
export interface LoadedScenario extends Scenario {
  errorAt(path: FieldPath, problem: string): InputError;
}

/** The numbers within the line of the cells that a fault names. A data bit counts from the fault's address. */
export function cellsOf(fault: { bit: number | number[]; cells?: string; address?: number }): number[] {
  const first = fault.cells === "check" ? DATA_CELLS : 8 * ((fault.address ?? 0) % LINE_BYTES);
  return [fault.bit].flat().map((each) => first + each);
}

/** Whether a fault is a power cut at a cycle, which needs time to run. */
export function isCutAtCycle(fault: Fault): boolean {
  return fault.fault === "power-cut" && fault.afterCycles !== undefined;
}

/** Whether `stress` runs a scenario with time; undefined if it leaves that open. */
export function isTimed({ timed, faults }: Scenario): boolean | undefined {
  return faults.some(isCutAtCycle) || timed;
}

function problemOf(fault: Fault): [field: string, problem: string] | undefined {
  if (fault.fault === "power-cut") {
    if (fault.afterCycles !== undefined && fault.afterCalls !== undefined) {
      return ["afterCycles", "give afterCycles or afterCalls, not both"];
    }
    const isAimless = fault.table === undefined && (fault.word ?? fault.skip) !== undefined;
    return isAimless ? ["table", "word and skip choose among the writes to a table; name one"] : undefined;
  }
  const { address, page, line } = fault;
  if (address !== undefined && (page ?? line) !== undefined)
    return ["address", "give an address or a physical page and line, not both"];
  if (page === undefined && line !== undefined) return ["line", "a line needs its page"];
  const needsPlace = fault.fault !== "failed-write" && fault.fault !== "read-flip";
  if (needsPlace && (address ?? page) === undefined) return ["address", "give an address, or a physical page and line"];
  if ("bit" in fault && Math.max(...cellsOf(fault)) >= (fault.cells === "check" ? LINE_CELLS : DATA_CELLS)) {
    return [
      "bit",
      fault.cells === "check" ? "a line has check cells 0 to 63" : "that bit lies past the end of the address's line",
    ];
  }
  return undefined;
}

function fieldsAt([list, index]: FieldPath, scenario: Scenario): string[] {
  if (list !== "faults") return list === undefined ? SCENARIO_FIELDS : ACCESS_FIELDS;
  return Object.keys(KINDS[FAULT_KINDS.indexOf(scenario.faults[index as number].fault)].shape);
}

/** `placeOf` names the source, and the line of a field where there are lines. */
export function checkScenario(value: unknown, placeOf: (path: FieldPath) => string): LoadedScenario {
  const errorAt = (path: FieldPath, problem: string): InputError => {
    const field = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
    return new InputError(`${placeOf(path)}: ${field === "" ? "" : `${field.slice(1)}: `}${problem}`);
  };
  const result = scenarioSchema.safeParse(value);
  if (result.success) {
    const { timed, faults } = result.data;
    if (timed === false && faults.some(isCutAtCycle)) throw errorAt(["timed"], "a cut with afterCycles needs time");
    return { ...result.data, errorAt };
  }
  // A misspelt field also shows as a missing one, and is the better thing to report.
  const { issues } = result.error;
  const issue =
    issues[0].path[0] === "version"
      ? issues[0]
      : (issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0]);
  if (issue.code === "unrecognized_keys") {
    const nearest = closest(issue.keys[0].slice(0, 100), fieldsAt(issue.path, value as Scenario));
    throw errorAt([...issue.path, issue.keys[0]], `there is no such field here; did you mean "${nearest}"?`);
  }
  throw errorAt(issue.path, issue.code === "custom" ? issue.message : `expected ${issue.message}`);
}
