import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { GiB } from "../../base/units.js";
import type { Layer } from "../../config/layers.js";
import type { Fault, LoadedScenario } from "../../rig/faults/scenario.js";
import { loadScenario } from "../../rig/faults/scenario-text.js";

// A campaign's devices are tiny, so its faults and cuts never meet the high bits of an address. This run's do.

/** From the default down to 1 MiB. The first that a design has room for is used. */
export const LARGE_CAPACITIES = Array.from({ length: 7 }, (_, step) => (4 * GiB) / 4 ** step);

const REQUESTS = 12_000;
const REQUESTS_PER_CUT = 500;
/** More than any write is tried, so that the line fails and its page has to move. */
const FAILED_WRITES = 3;

export function largeDevice(capacity: number): Layer {
  const workload = { kind: "uniform", requests: REQUESTS, writeShare: 0.7, footprint: capacity };
  return { origin: "cosim", settings: { capacity, aged: "fresh", workload } };
}

/** Every other cut comes soon after writes have failed, and so falls in the move that follows. */
export function faultsOfLargeDevice(seed: number): LoadedScenario {
  const random = new Random(streamKey(seed, Purpose.rtl));
  const faults = Array.from({ length: REQUESTS / REQUESTS_PER_CUT }, (_, number): Fault[] => {
    const at = number * REQUESTS_PER_CUT;
    const failures = number % 2 === 0 ? 0 : FAILED_WRITES;
    const afterCalls = random.below(failures > 0 ? 40 : 6);
    return [
      ...Array.from({ length: failures }, (_, skip): Fault => ({ at, fault: "failed-write", skip })),
      { at, fault: "power-cut", afterCalls, tear: 1 + random.below(1000) },
    ];
  });
  return loadScenario({ faults: faults.flat() });
}
