import type { Config } from "./schema.js";

/** The version of the results' format. */
export const SCHEMA_VERSION = 1;

export interface ResultHeader<Command extends string> {
  schemaVersion: number;
  command: Command;
  seed: number;
  config: Config;
}

export function resultHeader<Command extends string>(command: Command, config: Config): ResultHeader<Command> {
  return { schemaVersion: SCHEMA_VERSION, command, seed: config.seed, config };
}
