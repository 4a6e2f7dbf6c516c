// JSON Schemas for the files that users write, so that editors can complete and check them.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scenarioFileSchema } from "./scenario.js";
import { configSchema, DEFINITIONS } from "./settings.js";
import { sweepSchema } from "./sweep.js";

/** The newest draft that every common editor reads. */
const DRAFT = "http://json-schema.org/draft-07/schema#";

export function writeSchemas(folder: string): void {
  mkdirSync(folder, { recursive: true });
  const schemas = { config: configSchema(), scenario: scenarioFileSchema(), sweep: sweepSchema() };
  for (const [name, schema] of Object.entries(schemas)) {
    const definitions = { ...DEFINITIONS, ...(schema.definitions as object) };
    const whole = { $schema: DRAFT, title: `A ${name} file of chalco`, ...schema, definitions };
    writeFileSync(join(folder, `${name}.json`), `${JSON.stringify(whole)}\n`);
  }
}
