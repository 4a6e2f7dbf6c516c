import type { ByCause, Latencies } from "./latency.js";
import type { Served } from "./served.js";

/** The mean latencies and the length of a run, against which an overhead is measured. */
export interface Baseline extends Record<"readCycles" | "writeCycles" | "elapsedCycles", number> {
  breakdown: Breakdown;
}

/** Mean cycles by cause. */
export type Breakdown = Record<"read" | "write", ByCause>;

export function breakdownOf({ times, rig }: Served): Breakdown {
  const named = ({ meanCyclesByCause }: Latencies): ByCause =>
    Object.fromEntries(
      rig.emulator.monitor.causeNames.map((name, cause) => [name, meanCyclesByCause[cause]]),
    ) as ByCause;
  return { read: named(times.read), write: named(times.write) };
}

export function baselineOf(run: Served): Baseline {
  const { read, write, elapsedCycles } = run.times;
  return {
    readCycles: read.cycles.mean,
    writeCycles: write.cycles.mean,
    elapsedCycles,
    breakdown: breakdownOf(run),
  };
}
