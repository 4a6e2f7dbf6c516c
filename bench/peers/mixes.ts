import { WORKLOADS, type Workload } from "./trace.js";

const { consecutive } = WORKLOADS;
const [KiB, MiB] = [2 ** 10, 2 ** 20];

const SHAPES: Record<string, Workload> = {
  Uniform: {},
  Consecutive: consecutive,
  "Reads, uniform": { writeShare: 0 },
  "Reads, consecutive": { ...consecutive, writeShare: 0 },
  "Reads, runs of 4": { runLines: 4, writeShare: 0 },
  "Writes, uniform": { writeShare: 1 },
  "Writes, consecutive": { ...consecutive, writeShare: 1 },
  "Writes, runs of 16": { runLines: 16, writeShare: 1 },
  "Runs of 2": { runLines: 2 },
  "Runs of 8": { runLines: 8 },
  "Runs of 64": { runLines: 64 },
  "5% writes at random, runs of 3": { runLines: 3, writeShare: 0.05, drawWrites: true },
  "80% writes at random, within 1 MiB": { footprint: MiB, writeShare: 0.8, drawWrites: true },
  "Within 128 KiB": { footprint: 128 * KiB },
  "One line": { footprint: 64 },
  "One request every 50 ns": { gapCycles: 100 },
  "Bursts of 500, one every 25 µs, runs of 8": { runLines: 8, gapCycles: 100, burst: 500 },
};

/** The workloads on which simulated time is compared with NVMain's, as `requestsOf` takes them. */
export const MIXES = Object.fromEntries(
  Object.entries(SHAPES).map(([name, shape]) => [name, { requests: 20_000, ...shape }]),
);
