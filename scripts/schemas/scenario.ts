import * as z from "zod";
import { SIZE_UNITS } from "#dist/lab/config/values.js";
import { scenarioSchema } from "#dist/lab/rig/faults/scenario.js";
import { rowsOf } from "./manual.js";
import { configSchema, numberAsText, SCHEMA_PROPERTY, type Schema } from "./settings.js";

const rowOf = rowsOf(["faults"]);

/** The fields that the manual describes under another name. */
const DESCRIBED_UNDER: Record<string, string> = {
  ...Object.fromEntries(["address", "page", "line"].map((field) => [field, "place"])),
  ...Object.fromEntries(["read", "write", "data", "continues"].map((field) => [field, "accesses"])),
  bit: "cells",
  at: "faults",
};

/** Describes each field, and lets each number be text too, as the validator does before it tests one. */
function forEditors(_key: string, node: Schema): unknown {
  if (node?.type === "integer") return { anyOf: [node, numberAsText(Object.keys(SIZE_UNITS))] };
  for (const [field, property] of Object.entries((node?.properties ?? {}) as Record<string, Schema>)) {
    if (field in SCHEMA_PROPERTY) continue;
    const [meaning] = rowOf(field === "fault" ? (property.const as string) : (DESCRIBED_UNDER[field] ?? field));
    property.description = `${meaning}.`;
  }
  return node;
}

export function scenarioFileSchema(): Schema {
  const checked = JSON.stringify(z.toJSONSchema(scenarioSchema, { target: "draft-7" }));
  const { properties, required, ...schema } = JSON.parse(checked, forEditors);
  const settings = { description: properties.settings.description, ...configSchema() };
  return {
    ...schema,
    properties: { ...properties, ...SCHEMA_PROPERTY, settings },
    required: required.filter((field: string) => properties[field].default === undefined),
  };
}
