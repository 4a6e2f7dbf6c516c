import { need } from "../../base/input-error.js";
import { readConfigFile } from "../../config/file.js";
import type { Layer } from "../../config/layers.js";
import { SETTING_NAMES } from "../../config/schema.js";
import { knownSpelling } from "../../config/spelling.js";
import type { LoadedScenario } from "../../rig/faults/scenario.js";
import { readScenarioFile } from "../../rig/faults/scenario-file.js";
import { loadStages } from "../../rig/stages/load.js";
import { COMPARISONS } from "../lifetime/comparisons.js";
import type { Point } from "./grid.js";
import type { Definition, Value } from "./grid-definition.js";
import type { StudyName } from "./result.js";

/** Each flag of a command, by name, and the setting that it stands for, if it stands for one. */
export type Flags = ReadonlyMap<string, string | undefined>;

/** One point as plain data, which can be sent to a thread. Its paths are relative to the sweep file. */
export interface Task {
  readonly study: StudyName;
  readonly settings: Readonly<Record<string, Value>>;
  readonly traces: readonly string[];
  readonly configs: readonly string[];
  readonly faults: string | undefined;
  readonly baseline: boolean;
}

/** A task with its files read. */
export interface LoadedTask extends Task {
  readonly layers: readonly Layer[];
  readonly scenario: LoadedScenario | undefined;
}

/** Stands for the sweep file's own settings in messages. */
export const ORIGIN = "sweep";

/** The flags that are no setting and still say what to run. The others say where output goes. */
const INPUT_FLAGS = ["config", "faults", "baseline"];

/** The setting or the input that a name stands for. As in a configuration file, its case and dashes do not matter. */
export function meaningOf(name: string, flags: Flags): string {
  const known = knownSpelling(name, [...flags.keys(), ...SETTING_NAMES]);
  return flags.get(known) ?? known;
}

/** Refuses names that a sweep cannot use, and two names for one setting. */
export function checkNames({ base, grid }: Definition, flags: Flags): void {
  for (const [place, names] of Object.entries({ base: Object.keys(base), grid: grid.map(({ name }) => name) })) {
    const spellings = new Map<string, string>();
    for (const name of names) {
      const setting = meaningOf(name, flags);
      need(setting !== "set", `${place}: write the setting itself, such as pcm.readNs: 75, in place of set`);
      need(setting !== "no-baseline", `${place}: write baseline: false in place of no-baseline`);
      need(
        !flags.has(setting) || flags.get(setting) !== undefined || INPUT_FLAGS.includes(setting),
        `${place}: --${name} has no place in a sweep, which writes its own output`,
      );
      need(!spellings.has(setting), `${place}: ${spellings.get(setting)} and ${name} are the same setting`);
      spellings.set(setting, name);
    }
  }
}

/** Drops from the base what an axis overrides, under whichever of its names. */
export function withoutOverridden(definition: Definition, flags: Flags): Definition {
  const varied = definition.grid.map(({ name }) => meaningOf(name, flags));
  const fixed = Object.entries(definition.base).filter(([name]) => !varied.includes(meaningOf(name, flags)));
  return { ...definition, base: Object.fromEntries(fixed) };
}

export function taskOf({ command, base }: Definition, point: Point, flags: Flags): Task {
  const given = new Map(
    Object.entries({ ...base, ...point.values }).map(([name, value]) => [meaningOf(name, flags), value]),
  );
  const take = (name: string): Value | undefined => {
    // Left among the settings, a flag that this command lacks is refused as an unknown one.
    if (name !== "trace" && !flags.has(name)) return undefined;
    const value = given.get(name);
    given.delete(name);
    return value;
  };
  const [traces, configs, faults] = ["trace", "config", "faults"].map((name) => [take(name) ?? []].flat().map(String));
  const baseline = take("baseline") ?? true;
  need(typeof baseline === "boolean", `baseline must be true or false, not ${baseline}`);
  need(faults.length <= 1, "faults takes one file");

  for (const [stage, list] of Object.entries(command === "lifetime" ? COMPARISONS : {})) {
    if (!given.has(stage)) continue;
    const [first, ...others] = String(given.get(stage)).split(",");
    given.set(stage, first);
    if (others.length > 0) given.set(list, others);
  }
  return { study: command, settings: Object.fromEntries(given), traces, configs, faults: faults[0], baseline };
}

/** As on the command line, a scenario's settings come below the files', and those below the flags. */
export async function loadTask(task: Task): Promise<LoadedTask> {
  const scenario = task.faults === undefined ? undefined : await readScenarioFile(task.faults);
  const layers: Layer[] = scenario ? [{ origin: `${task.faults}, settings`, settings: scenario.settings ?? {} }] : [];
  for (const path of task.configs) layers.push(await readConfigFile(path));
  return { ...task, scenario, layers: await loadStages([...layers, { origin: ORIGIN, settings: task.settings }]) };
}
