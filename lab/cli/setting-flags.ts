import { type Command, Option } from "commander";
import { InputError } from "../base/input-error.js";
import type { Layer } from "../config/layers.js";
import type { Config } from "../config/schema.js";

/** The flags that are short for a setting: the setting, the flag's argument (none for a switch) and its help. */
const SETTING_FLAGS = {
  preset: ["preset", "name", "default, repram, dsa or nvmain-pcm"],
  seed: ["seed", "n", "seeds every random choice (default 1)"],
  capacity: ["capacity", "size", "what the host sees (default 4GiB)"],
  scheme: ["scheme", "name", "none, fail-stop, secded, ecp, coset, drm, repram-dim1 or repram-dim2 (default)"],
  leveler: ["leveler", "name", "dsa (default), segment-swap, start-gap, page-swap or none"],
  sparing: ["sparing", "name", "ps (default) or pcd"],
  firmware: ["firmware", "files", "your own stage, in TypeScript or JavaScript; several with commas"],
  clockGhz: ["clockGHz", "n", "the clock whose cycles are counted (default 3)"],
  aged: ["aged", "age", "a share of the life, as 90%; fresh (default); under RePRAM, average or stress"],
  cov: ["cells.cov", "x", "coefficient of variation of cell endurance (default 0.2)"],
  endurance: ["cells.meanEndurance", "flips", "mean cell endurance (default 1e8)"],
  distribution: ["cells.distribution", "name", "of endurance: normal (default), constant, linear or bimodal"],
  spares: ["sparePages", "n", "excess pages (default 2% of the host's)"],
  runs: ["stress.runs", "n", "runs in the campaign, with seeds from --seed on (default 200)"],
  method: ["lifetime.method", "name", "firmware (default), model or replay"],
  format: ["trace.format", "name", "the trace format, if its content does not settle it"],
  columns: ["trace.columns", "list", "the columns of any other table, as time:us,op,address:sectors,size:bytes,-"],
  addressBase: ["trace.addressBase", "n", "10 or 16, for addresses with no 0x"],
  addresses: ["trace.addresses", "kind", "physical, virtual or block, in place of what the format implies"],
  timeUnit: ["trace.timeUnit", "unit", "cycles, ps, ns, 100ns, us, ms or s, in place of what the format implies"],
  timeKind: ["trace.timeKind", "kind", "absolute; relative to the time before; or delays, which a stall puts off"],
  byteOrder: ["trace.byteOrder", "order", "of a write's data: big (first byte first) or little"],
  device: ["trace.device", "name", "use only this device of a block trace"],
  skipBadLines: ["trace.skipBadLines", "", "go on after a bad record, and count it"],
  passes: ["wear.passes", "n", "times to play the trace (default 1)"],
  caches: ["caches.use", "when", "auto (for unfiltered traces), always or never"],
  llc: ["caches.llc.enabled", "", "put a last-level cache of 4 MiB before the controller, for any memory trace"],
  os: ["os.model", "name", "linux pages the traces as processes; none (default) does not"],
  pin: ["os.pin", "pages", "keep on fixed frames: the first touched, as 1MiB, or a range, as 0x1000-0x3000"],
  sample: ["wear.sample", "rate", "also estimate the line write profile from this share of the accesses"],
  skip: ["wear.skip", "n", "also estimate it from a window, after this many accesses"],
  run: ["wear.run", "n", "the accesses in that window (default: to the end)"],
  writeRate: ["wear.writeRate", "rate", "the host's writes, such as 10MiB/s, in place of the trace's own pace"],
  workload: ["workload.kind", "name", "with no trace: uniform (default), stream, zipf or hammer"],
  requests: ["workload.requests", "n", "the built-in workload's length (default 100000)"],
} as const;

/** The advisor's memory is not the emulated one, so some of the same flags stand for other settings there. */
export const SPARES_FLAGS = {
  distribution: ["spares.distribution", "name", "of page endurance: normal (default), constant, linear or bimodal"],
  pages: ["spares.pages", "M", "physical pages (default 1048576)"],
  spares: ["spares.count", "N", "excess pages among them (default 2%)"],
  weak: ["spares.weakPages", "K", "weak pages, for bimodal"],
  low: ["spares.lowEndurance", "writes", "the least endurance (default a hundredth of --high)"],
  high: ["spares.highEndurance", "writes", "the greatest endurance (default 1e8)"],
  cov: ["cells.cov", "x", "coefficient of variation, for normal (default 0.2)"],
  trials: ["spares.trials", "n", "Monte Carlo trials, where there is no closed form"],
  seed: SETTING_FLAGS.seed,
} as const;

type FlagTable = Readonly<Record<string, readonly [setting: string, argument: string, help: string]>>;

export type SettingFlag = keyof typeof SETTING_FLAGS;

export type SettingOptions = Partial<Record<SettingFlag, string>> & { config?: string[]; set?: string[] };

/** The flags of every command that builds a controller. */
export const CONTROLLER_FLAGS = [
  "preset",
  "seed",
  "capacity",
  "scheme",
  "leveler",
  "sparing",
  "firmware",
  "spares",
] as const;

/** Those, and the flags of the cells that it runs on. */
export const DEVICE_FLAGS = [...CONTROLLER_FLAGS, "endurance", "cov"] as const;

/** The flags of every command that reads traces. */
export const TRACE_FLAGS = [
  "format",
  "columns",
  "addresses",
  "addressBase",
  "timeUnit",
  "timeKind",
  "byteOrder",
  "device",
  "caches",
  "llc",
  "skipBadLines",
] as const;

export const WORKLOAD_FLAGS = ["workload", "requests"] as const;

export function spellingOf(flag: string): string {
  return `--${flag.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function pickFlags(...flags: SettingFlag[]): FlagTable {
  return Object.fromEntries(flags.map((flag) => [flag, SETTING_FLAGS[flag]]));
}

export function addSettingFlags(command: Command, flags: FlagTable): Command {
  const repeatable = (flag: string, help: string): Option =>
    new Option(flag, help).argParser((value, earlier: string[] = []) => [...earlier, value]);
  for (const [flag, [, argument, help]] of Object.entries(flags)) {
    command.option(argument === "" ? spellingOf(flag) : `${spellingOf(flag)} <${argument}>`, help);
  }
  return command
    .addOption(repeatable("--config <file>", "settings in YAML or JSON; they override the preset"))
    .addOption(repeatable("--set <key=value>", "any setting, such as pcm.readNs=75; may be repeated"))
    .option("--json", "print the result as one JSON object");
}

export async function configFromFlags(options: SettingOptions, flags?: FlagTable): Promise<Config> {
  // Loaded here so that `--help` does not pay for it.
  const { resolveConfig } = await import("../config/resolve.js");
  const { loadStages } = await import("../rig/stages/load.js");
  return resolveConfig(await loadStages(await layersFromFlags(options, flags)));
}

/** Flags override `--set`, which overrides the files, which override the preset. */
export async function layersFromFlags(options: SettingOptions, flags: FlagTable = SETTING_FLAGS): Promise<Layer[]> {
  const { readConfigFile, withKnownSpellings } = await import("../config/file.js");
  const layers: Layer[] = [];
  for (const path of options.config ?? []) layers.push(await readConfigFile(path));
  for (const assignment of options.set ?? []) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
    if (key === undefined) throw new InputError(`--set takes key=value, such as cells.cov=0.3, not "${assignment}"`);
    layers.push({ origin: "--set", settings: withKnownSpellings({ [key.trim()]: value }, "--set") });
  }
  for (const [flag, [setting]] of Object.entries(flags)) {
    layers.push({ origin: spellingOf(flag), settings: { [setting]: options[flag as SettingFlag] } });
  }
  return layers;
}
