import { need } from "../../base/input-error.js";
import { settingsOfFlag } from "../flags.js";
import { STUDIES } from "../list.js";
import type { Order } from "../order.js";
import type { Point } from "./grid.js";
import { type Definition, meaningOf } from "./grid-definition.js";

/** Stands for the sweep file's own settings in messages. */
export const ORIGIN = "sweep";

/** Refuses names that a sweep cannot use, and two names for one setting. */
export function checkNames({ command, base, grid }: Definition): void {
  const flags = new Map(Object.entries(STUDIES[command].flags));
  for (const [place, names] of Object.entries({ base: Object.keys(base), grid: grid.map(({ name }) => name) })) {
    const spellings = new Map<string, string>();
    for (const name of names) {
      const meaning = meaningOf(name, command);
      const flag = flags.get(meaning);
      need(meaning !== "set", `${place}: write the setting itself, such as pcm.readNs: 75, in place of set`);
      need(meaning !== "no-baseline", `${place}: write baseline: false in place of no-baseline`);
      need(
        !flag || flag.setting !== undefined || flag.isInput === true,
        `${place}: --${name} has no place in a sweep, which writes its own output`,
      );
      need(!spellings.has(meaning), `${place}: ${spellings.get(meaning)} and ${name} are the same setting`);
      spellings.set(meaning, name);
    }
  }
}

/** A point as its command would be given it. The paths are relative to the sweep file. */
export function orderOf({ command, base }: Definition, point: Point): Order {
  const given = Object.entries({ ...base, ...point.values });
  const { trace = [], ...settings } = Object.fromEntries(
    given.map(([name, value]) => [meaningOf(name, command), value]),
  );
  const flags: Record<string, unknown> = {};
  for (const [name, flag] of Object.entries(STUDIES[command].flags)) {
    const value = settings[flag.setting ?? name];
    if (value === undefined) continue;
    flags[name] = value;
    // A flag that this command lacks stays among the settings, and is refused as an unknown one.
    delete settings[name];
    Object.assign(settings, settingsOfFlag(flag, value));
  }
  const [operands, config, faults] = [trace, flags.config, flags.faults].map((paths) =>
    [paths ?? []].flat().map(String),
  );
  need(operands.length === 0 || STUDIES[command].operand !== undefined, `${command} takes no trace`);
  need(typeof (flags.baseline ?? true) === "boolean", `baseline must be true or false, not ${flags.baseline}`);
  need(faults.length <= 1, "faults takes one file");
  return { operands, flags: { ...flags, config, faults: faults[0] }, layers: [{ origin: ORIGIN, settings }] };
}
