import { BlankCells } from "../../../emulator/cells/cell-store.js";
import type { OnProgress } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { Rig } from "../../rig/rig.js";
import type { RequestStream } from "../../traces/source.js";
import type { ByCause } from "./latency.js";
import { ReadChecker } from "./read-checker.js";
import { Simulation } from "./simulation.js";

/** The mean latencies and the length of a run, against which an overhead is measured. */
export interface Baseline extends Record<"readCycles" | "writeCycles" | "elapsedCycles", number> {
  breakdown: Breakdown;
}

/** Mean cycles by cause. */
export type Breakdown = Record<"read" | "write", ByCause>;

export function breakdownOf({ readLatency, writeLatency, rig }: Simulation): Breakdown {
  const { causeNames } = rig.emulator.monitor;
  return { read: readLatency.meanCyclesByCause(causeNames), write: writeLatency.meanCyclesByCause(causeNames) };
}

export function baselineOf(run: Simulation): Baseline {
  const { readLatency, writeLatency, elapsedCycles } = run;
  return {
    readCycles: readLatency.meanCycles,
    writeCycles: writeLatency.meanCycles,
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
  const simulation = new Simulation(rig, streams, { checker, onProgress });
  await simulation.play();
  return baselineOf(simulation);
}
