import { BlankCells } from "../../emulator/cells/cell-store.js";
import type { Config } from "../config/schema.js";
import { Rig } from "../rig.js";
import type { OnProgress } from "../study.js";
import type { RequestStream } from "../traces/source.js";
import { Simulation } from "./simulation.js";

/** The mean latencies and the length of a run, against which an overhead is measured. */
export type Baseline = Record<"readCycles" | "writeCycles" | "elapsedCycles", number>;

export function baselineOf({ readLatency, writeLatency, elapsedCycles }: Simulation): Baseline {
  return { readCycles: readLatency.meanCycles, writeCycles: writeLatency.meanCycles, elapsedCycles };
}

/** Plays streams on the bare device. Its timing does not depend on data, so it need not keep any. */
export async function playBaseline(
  config: Config,
  streams: RequestStream[],
  onProgress: OnProgress,
): Promise<Baseline> {
  const rig = new Rig({ ...config, scheme: "none", leveler: "none", aged: "fresh" }, { cells: new BlankCells() });
  const simulation = new Simulation(rig, streams, { onProgress });
  await simulation.play();
  return baselineOf(simulation);
}
