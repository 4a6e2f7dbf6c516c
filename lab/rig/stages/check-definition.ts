import * as z from "zod";
import { CHECK_CELLS, LEVELERS, SCHEMES, SPARINGS } from "../../../firmware/catalog.js";
import type { StageDefinition } from "../../../firmware/definition.js";
import { InputError, need } from "../../base/input-error.js";
import { settingSchema } from "../../config/stages/schema.js";

const BUILT_IN = { leveler: LEVELERS, sparing: SPARINGS, scheme: SCHEMES };

const aFunction = z.custom((value) => typeof value === "function", "expected a function");
const common = { default: z.unknown(), stress: z.array(z.unknown()).min(1).optional() };

const setting = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.enum(["whole", "powerOfTwo", "number", "size"]),
    min: z.number(),
    max: z.number(),
    ...common,
  }),
  z.strictObject({ type: z.literal("choice"), choices: z.array(z.string().lowercase()).min(1), ...common }),
  z.strictObject({ type: z.literal("flag"), ...common }),
]);

const stage = {
  name: z
    .string()
    .regex(/^[a-z][a-z\d-]{0,63}$/, "expected lower-case letters, digits and hyphens, such as my-leveler"),
  settings: z.record(z.string().regex(/^[a-z][\w-]*$/i), setting).optional(),
  sramBudgetBytes: z.int().min(0).optional(),
  check: aFunction.optional(),
  create: aFunction,
};

const definitionSchema = z.discriminatedUnion("kind", [
  z.strictObject({
    kind: z.literal("leveler"),
    ...stage,
    extraLines: aFunction.optional(),
    longRun: aFunction.optional(),
  }),
  z.strictObject({ kind: z.literal("sparing"), ...stage }),
  z.strictObject({
    kind: z.literal("scheme"),
    ...stage,
    verifies: z.boolean().optional(),
    detectedFlips: z.int().min(0).optional(),
    correctedFlips: z.int().min(0).optional(),
    wear: z.literal("flips").optional(),
    reservedPages: aFunction.optional(),
    survives: aFunction.optional(),
    checkCells: z.int().min(0).max(CHECK_CELLS).optional(),
  }),
]);

/** Returns what a file or a caller gave as a stage, or says what is wrong with it. */
export function checkDefinition(given: unknown, origin: string): StageDefinition {
  need(
    typeof given === "object" && given !== null && "kind" in given,
    `${origin}: expected a stage made with defineLeveler, defineSparing, defineScheme or defineLineCode from "chalco/firmware", but got ${show(given)}`,
  );
  const [issue] = definitionSchema.safeParse(given).error?.issues ?? [];
  if (issue) throw new InputError(`${origin}: the stage's ${issue.path.join(".") || "definition"}: ${issue.message}`);

  const definition = given as StageDefinition;
  const { kind, name, settings = {} } = definition;
  need(!Object.hasOwn(BUILT_IN[kind], name), `${origin}: a built-in ${kind} is named "${name}"; choose another name`);
  need(!(name in Object.prototype), `${origin}: a stage cannot be named "${name}"; choose another name`);
  for (const [key, declared] of Object.entries(settings)) {
    for (const value of [declared.default ?? null, ...(declared.stress ?? [])]) {
      const { data, error } = settingSchema(declared).safeParse(value);
      const expected = error?.issues[0].message ?? `given as ${data}`;
      need(data === value, `${origin}: the default and stress values of ${key} must be ${expected}, not ${value}`);
    }
  }
  return definition;
}

function show(value: unknown): string {
  if (typeof value === "function") return "a function or class";
  return typeof value === "object" && value !== null ? "an object with no kind" : String(value);
}
