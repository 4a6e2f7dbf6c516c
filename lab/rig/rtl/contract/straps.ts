import { bitCountOf } from "../../../../firmware/protection/repram/fault-filter.js";
import type { Context } from "../../../../firmware/runtime/context.js";
import { need } from "../../../base/input-error.js";
import { formatNumber } from "../../../base/units.js";
import type { Design } from "../../../config/design.js";
import { snakeCase } from "../../machines.js";
import type { Port } from "../verilator/build.js";

/** A setting as a design gets it, on an input that never changes. */
export interface Strap {
  /** For messages. */
  readonly setting: string;
  readonly value: number;
  /** It is 0 or 1, whatever the settings. */
  readonly isFlag?: boolean;
}

/**
 * The straps that a design may have, by port: the geometry, all that the firmware is told, and under `stage` the
 * settings of a user's own. Settings come this way, and not as parameters, so that one build serves every device.
 */
export function strapsOf({ geometry, settings }: Context, stage: object | undefined): Map<string, Strap> {
  const straps = new Map<string, Strap>();
  const add = (path: readonly string[], value: unknown): void => {
    if (typeof value === "string") add([...path, "is", value], true);
    else if (typeof value === "object")
      for (const entry of Object.entries(value ?? {})) add([...path, entry[0]], entry[1]);
    else
      straps.set(strapPort(path), {
        setting: path.join("."),
        value: Number(value),
        isFlag: typeof value === "boolean",
      });
  };
  // The seed is the one value that the firmware keeps signed.
  add([], { ...geometry, lineBits: Math.log2(geometry.linesPerPage), ...settings, seed: settings.seed >>> 0, stage });
  add(["repram", "filter", "bits"], bitCountOf(settings.repram.filter, geometry.pages));
  return straps;
}

export function strapPort(path: readonly string[]): string {
  return ["cfg", ...path.map(snakeCase)].join("_").replace(/\W/g, "_");
}

/** A port `cfg_NAME_is_CHOICE` is 0 when the setting has another choice. */
export function strapOf(straps: ReadonlyMap<string, Strap>, port: string): Strap | undefined {
  const [, prefix] = /^(.+_is_).+/.exec(port) ?? [];
  const isOtherChoice = (): boolean => [...straps.keys()].some((name) => name.startsWith(prefix));
  return straps.get(port) ?? (prefix && isOtherChoice() ? { setting: port, value: 0 } : undefined);
}

/** The values of those straps that a design has. Throws an `InputError` if the design is too small for one. */
export function strapValues(
  { label, limits }: Design,
  ports: readonly Port[],
  straps: ReadonlyMap<string, Strap>,
): Map<string, number> {
  const values = new Map<string, number>();
  for (const name of new Set([...ports.map((port) => port.name), ...Object.keys(limits)])) {
    const { setting, value } = strapOf(straps, name) ?? {};
    need(value !== undefined || !(name in limits), `${label} has a limit for ${name}, which is no cfg_ port`);
    if (value === undefined) continue;
    const bits = ports.find((port) => port.name === name)?.bits ?? Number.POSITIVE_INFINITY;
    const most = Math.min(limits[name] ?? Number.POSITIVE_INFINITY, 2 ** bits - 1);
    need(Number.isInteger(value), `${label}: ${name} takes whole numbers, and ${setting} is ${value}`);
    need(value <= most, `${label} takes ${name} up to ${formatNumber(most)}, and ${setting} is ${formatNumber(value)}`);
    values.set(name, value);
  }
  return values;
}
