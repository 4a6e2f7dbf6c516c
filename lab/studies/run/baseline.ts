import { BlankCells } from "../../../emulator/cells/cell-store.js";
import type { OnProgress } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { Rig } from "../../rig/rig.js";
import type { RequestStream } from "../../traces/source.js";
import type { ByCause, Latencies } from "./latency.js";
import { play } from "./play.js";
import type { Played } from "./played.js";
import { ReadChecker } from "./read-checker.js";

/** The mean latencies and the length of a run, against which an overhead is measured. */
export interface Baseline extends Record<"readCycles" | "writeCycles" | "elapsedCycles", number> {
  breakdown: Breakdown;
}

/** Mean cycles by cause. */
export type Breakdown = Record<"read" | "write", ByCause>;

export function breakdownOf({ times, rig }: Played): Breakdown {
  const named = ({ meanCyclesByCause }: Latencies): ByCause =>
    Object.fromEntries(
      rig.emulator.monitor.causeNames.map((name, cause) => [name, meanCyclesByCause[cause]]),
    ) as ByCause;
  return { read: named(times.read), write: named(times.write) };
}

export function baselineOf(run: Played): Baseline {
  const { read, write, elapsedCycles } = run.times;
  return {
    readCycles: read.cycles.mean,
    writeCycles: write.cycles.mean,
    elapsedCycles,
    breakdown: breakdownOf(run),
  };
}

/** Plays streams on the bare device. It need not keep any data, unless a write that changes nothing ends early. */
export async function playBaseline(
  config: Config,
  streams: RequestStream[],
  onProgress: OnProgress,
): Promise<Baseline> {
  const bare: Config = { ...config, scheme: "none", leveler: "none", aged: "fresh" };
  const hasData = streams.some(({ hasData }) => hasData);
  const rig = new Rig(bare, hasData ? {} : { cells: new BlankCells() });
  const checker = hasData ? new ReadChecker(geometryOf(bare).linesPerPage, config.seed) : undefined;
  return baselineOf(await play(rig, streams, { checker, onProgress }));
}
