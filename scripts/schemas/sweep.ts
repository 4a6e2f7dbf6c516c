import { spellingOf } from "#dist/lab/studies/flags.js";
import { STUDIES } from "#dist/lab/studies/list.js";
import { FILE_VERSION, SWEPT_STUDIES } from "#dist/lab/studies/sweep/grid-definition.js";
import { rowsOf } from "./manual.js";
import {
  builtInStages,
  descriptionOf,
  groupOf,
  listOf,
  referenceTo,
  SCHEMA_PROPERTY,
  type Schema,
} from "./settings.js";

const rowOf = rowsOf(["sweep"], "\n## The sweep file");

const NUMBER = { type: "number" };
const RANGE = {
  type: "object",
  properties: { from: NUMBER, to: NUMBER, step: { ...NUMBER, exclusiveMinimum: 0 } },
  required: ["from", "to"],
  additionalProperties: false,
};
const PATHS = { anyOf: [{ type: "string" }, { type: "array", items: { type: "string" } }] };

/** What stands in a section where one value of a setting is meant. */
type Form = (value: Schema) => Schema;

const single: Form = (value) => ({ allOf: [value] });
const axis: Form = (value) => ({ anyOf: [{ type: "array", items: value, minItems: 1 }, referenceTo("range")] });
const singleOrAxis: Form = (value) => ({ anyOf: [value, axis(value)] });

/** The settings, and beside them the flags of the studies that a sweep can run. */
function sectionOf(form: Form): Schema {
  const section = groupOf((setting) => ({ description: descriptionOf(setting), ...form(referenceTo(setting)) }));
  const meanings = new Map<string, Map<string, Schema>>();
  const add = (name: string, description: string, value: Schema): void => {
    meanings.set(name, (meanings.get(name) ?? new Map()).set(JSON.stringify(value), { description, ...form(value) }));
  };
  for (const [name, flag] of SWEPT_STUDIES.flatMap((study) => Object.entries(STUDIES[study].flags))) {
    const { setting, others, isInput, argument, help } = flag;
    for (const spelling of [name, spellingOf(name).slice(2)]) {
      if (setting) add(spelling, descriptionOf(setting), referenceTo(others ?? setting));
      else if (isInput) add(spelling, argument ? help : `With false: ${help}`, argument ? PATHS : { type: "boolean" });
    }
  }
  for (const name of ["trace", "traces"]) add(name, "A trace, or a list of traces that run together.", PATHS);
  add("seeds", descriptionOf("seed"), referenceTo("seed"));
  for (const [name, byValue] of meanings) {
    const choices = [...byValue.values(), ...(name in section.properties ? [section.properties[name]] : [])];
    section.properties[name] = { description: choices[0].description, anyOf: choices };
  }
  return section;
}

export function sweepSchema(): Schema {
  const described = (name: string, schema: Schema) => ({ [name]: { ...schema, description: `${rowOf(name)[0]}.` } });
  // Any of these files may name stages of the user's own.
  const namesFiles = { type: "object", anyOf: ["firmware", "config", "faults"].map((name) => ({ required: [name] })) };
  const stagesIn = (form: Form): Schema => builtInStages((names) => form(listOf({ enum: names.enum })));
  return {
    type: "object",
    properties: {
      ...SCHEMA_PROPERTY,
      ...described("version", { const: FILE_VERSION }),
      ...described("command", { enum: SWEPT_STUDIES }),
      ...described("base", sectionOf(single)),
      ...described("grid", { ...sectionOf(axis), minProperties: 1 }),
      ...described("exclude", { type: "array", items: { ...sectionOf(singleOrAxis), minProperties: 1 } }),
    },
    required: ["command", "grid"],
    additionalProperties: false,
    anyOf: [
      { properties: { base: stagesIn(single), grid: stagesIn(axis) } },
      ...["base", "grid"].map((section) => ({ properties: { [section]: namesFiles }, required: [section] })),
    ],
    definitions: { range: RANGE },
  };
}
