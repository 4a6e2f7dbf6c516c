import { need } from "../base/input-error.js";
import type { Flag, Flags } from "./definition.js";

// The flags that several studies have.

/** The flags that are short for a setting: the setting, the flag's argument (none for a switch) and its help. */
const SETTING_FLAGS = {
  preset: ["preset", "name", "default, repram, dsa or nvmain-pcm"],
  seed: ["seed", "n", "seeds every random choice (default 1)"],
  capacity: ["capacity", "size", "what the host sees (default 4GiB)"],
  scheme: ["scheme", "name", "none, fail-stop, secded, ecp, coset, drm, repram-dim1 or repram-dim2 (default)"],
  leveler: ["leveler", "name", "dsa (default), segment-swap, start-gap, page-swap or none"],
  sparing: ["sparing", "name", "ps (default) or pcd"],
  firmware: ["firmware", "files", "your own stage, in TypeScript or JavaScript; several with commas"],
  rtl: ["rtl", "design", "RTL in the place of its stage: a design file, secded, start-gap or repram-read"],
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

export function settingFlag(setting: string, argument: string, help: string): Flag {
  return { setting, argument, help };
}

export function pickFlags(...names: (keyof typeof SETTING_FLAGS)[]): Flags {
  return Object.fromEntries(
    names.map((name) => [name, settingFlag(...(SETTING_FLAGS[name] as readonly [string, string, string]))]),
  );
}

/** The settings that a flag's value stands for. */
export function settingsOfFlag({ setting, others }: Flag, value: unknown): Record<string, unknown> {
  if (setting === undefined || value === undefined) return {};
  if (others === undefined) return { [setting]: value };
  const [first, ...rest] = String(value).split(",");
  return { [setting]: first, ...(rest.length > 0 && { [others]: rest }) };
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const JSON_FLAG: Flags = { json: { help: "print the result as one JSON object" } };

/** Those of every study that takes any setting. */
export const CONFIG_FLAGS: Flags = {
  config: {
    argument: "file",
    help: "settings in YAML or JSON; they override the preset",
    parse: repeated,
    isInput: true,
  },
  set: { argument: "key=value", help: "any setting, such as pcm.readNs=75; may be repeated", parse: repeated },
  ...JSON_FLAG,
};

/** Those of every study that has a page. */
export const PAGE_FLAGS: Flags = {
  html: { argument: "file", help: "also write the result as one self-contained page with charts" },
  svg: { argument: "dir", help: "also save each chart as an SVG file in this folder" },
};

export const ONE_TRACE = ["<trace>", "a trace, plain or compressed; - is standard input"] as const;

export const MOST_WORKERS = 1024;

export function upTo(most: number): (text: string) => number {
  return (text) => {
    need(/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most, `a whole number from 1 to ${most}`);
    return Number(text);
  };
}
