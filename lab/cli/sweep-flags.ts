import type { Command } from "commander";
import type { Flags } from "../studies/sweep/point-task.js";
import type { StudyName } from "../studies/sweep/result.js";
import { pickFlags, type SettingFlag, SPARES_FLAGS } from "./setting-flags.js";

/** The flags that a study's command declares, with `--no-baseline` also as `baseline`. */
export function flagsOfStudy(program: Command, study: StudyName): Flags {
  const options = program.commands.find((command) => command.name() === study)?.options ?? [];
  const table: Readonly<Record<string, readonly string[] | undefined>> =
    study === "spares" ? SPARES_FLAGS : pickFlags(...options.map((option) => option.attributeName() as SettingFlag));
  return new Map(
    options.flatMap((option) =>
      [option.name(), option.attributeName()].map((name) => [name, table[option.attributeName()]?.[0]] as const),
    ),
  );
}
