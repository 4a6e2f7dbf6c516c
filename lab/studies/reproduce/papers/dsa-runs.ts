import { LINE_BYTES } from "../../../../hal/geometry.js";
import type { Config } from "../../../config/schema.js";
import { reportLeveling } from "../../../rig/leveling-report.js";
import { LevelerSink } from "../../../rig/wear/leveler-sink.js";
import { tallyLineWrites } from "../../../rig/wear/line-writes.js";
import { WearingDevice } from "../../../rig/wear/wearing-device.js";
import { prepareStreams } from "../../../traces/open.js";
import { readWorkload } from "../../../traces/writes/workload.js";
import type { Context } from "../context.js";
import type { StorageTrace } from "../corpus.js";
import { SECTOR_SCALE, scaledDown } from "../excerpt.js";
import { bestSetting, type Tried } from "../tuning.js";

/** A leveler can lead early and lose later. The settings are tuned on the short runs. */
export const PASSES = { short: 50, long: 2048 };
/** With fewer writes to its worst line than this many of DSA's thresholds, a trace leaves little to level. */
export const LEAST_THRESHOLDS = 10;

interface Workload {
  readonly name: string;
  readonly traces: readonly string[];
  readonly settings: object;
  readonly cutAt?: number;
}

export interface Run {
  /** The writes to the worst line. */
  readonly worst: number;
  readonly amplification: number;
}

export interface Match {
  readonly passes: number;
  readonly dsa: Run & Readonly<Record<"threshold" | "refills", number>>;
  readonly swap: Run;
}

export interface Comparison {
  readonly name: string;
  /** The requests used, if they are not the whole trace. */
  readonly cutAt?: number;
  /** Short, at the defaults. */
  readonly atDefaults: Match;
  /** Short and long, each leveler at its best setting. */
  readonly atBest: readonly Match[];
}

export interface Leveling {
  readonly comparisons: readonly Comparison[];
  /** The traces that rewrite too little. */
  readonly controls: readonly string[];
  /** No storage trace could be used, so the comparison is of a built-in workload. */
  readonly isStandIn: boolean;
}

export async function measureLeveling(context: Context): Promise<Leveling> {
  const { storage } = context.corpus;
  const results = await context.each(storage, (trace) => compare(context, workloadOf(context, trace)));
  const controls = storage.filter((_, at) => !results[at]).map(({ name }) => name);
  const isStandIn = controls.length === storage.length;
  if (isStandIn) results.push(await compare(context, standIn(context)));
  return { comparisons: results.filter((result) => result !== undefined), controls, isStandIn };
}

function workloadOf(context: Context, { name, path, isCut, requests }: StorageTrace): Workload {
  const settings = { ...scaledDown(context.config({}), SECTOR_SCALE), "trace.format": "msr" };
  return { name, traces: [path], settings, cutAt: isCut ? requests : undefined };
}

/** A built-in workload writes single lines, so the device shrinks until a line is a chunk. */
function standIn(context: Context): Workload {
  const full = context.config({});
  const workload = { kind: "zipf", requests: 2000, writeShare: 1, footprint: 8192 * LINE_BYTES };
  const settings = { ...scaledDown(full, full.leveling.chunkSize / LINE_BYTES), workload };
  return { name: "the zipf workload", traces: [], settings };
}

interface Counted extends Tried {
  readonly refills: number;
}

async function compare(context: Context, workload: Workload): Promise<Comparison | undefined> {
  const { name, traces, settings, cutAt } = workload;
  const configOf = (more: object): Config => context.config({ preset: "dsa", ...settings, ...more });
  const base = configOf({});
  // `wearStudy` gives the same counts, but places the requests anew in each pass, which takes a third longer.
  const recorded = await readWorkload(base, await prepareStreams(base, traces, 1));
  const count = async (leveler: string, passes: number, setting: object = {}): Promise<Counted> => {
    const config = configOf({ leveler, ...setting });
    const { rig, cells } = new WearingDevice(config, false);
    const player = await recorded.start(new LevelerSink(rig, cells));
    for (let pass = 0; pass < passes; pass++) {
      await player.playPass();
      await context.onProgress();
    }
    const { maxLineWrites, deviceLineWrites } = tallyLineWrites(cells, 1);
    const wear = { maxLineWrites, writeAmplification: deviceLineWrites / (passes * recorded.lineWrites) };
    return { config, wear, refills: reportLeveling(rig).moves.refill?.count ?? 0 };
  };
  const unleveled = (await count("none", 1)).wear.maxLineWrites;
  if (unleveled * PASSES.short < LEAST_THRESHOLDS * base.leveling.dsa.threshold) return undefined;

  const runsOf = async (leveler: string): Promise<Record<"atDefault" | "short" | "long", Counted>> => {
    const atDefault = await count(leveler, PASSES.short);
    const { result, setting } = await bestSetting(atDefault, (tried) => count(leveler, PASSES.short, tried));
    return { atDefault, short: result, long: await count(leveler, PASSES.long, setting) };
  };
  const [dsa, swap] = [await runsOf("dsa"), await runsOf("segment-swap")];
  return {
    name,
    cutAt,
    atDefaults: matchOf(PASSES.short, dsa.atDefault, swap.atDefault),
    atBest: [matchOf(PASSES.short, dsa.short, swap.short), matchOf(PASSES.long, dsa.long, swap.long)],
  };
}

function matchOf(passes: number, dsa: Counted, swap: Counted): Match {
  const runOf = ({ wear }: Counted): Run => ({ worst: wear.maxLineWrites, amplification: wear.writeAmplification });
  const { threshold } = dsa.config.leveling.dsa;
  return { passes, dsa: { ...runOf(dsa), threshold, refills: dsa.refills }, swap: runOf(swap) };
}
