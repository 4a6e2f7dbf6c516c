import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { meanOf } from "../../base/statistics.js";
import { leastSparesForPs } from "./equations.js";
import type { Lifetimes, Memory } from "./memory.js";
import { runScaledTrials } from "./trials.js";

const STEPS = 40;

/** Enough for a smooth line, and few enough to draw it in a moment. */
const MOST_TRIAL_SPARES = 2000;
const SPARES_TRIED = 20_000;
const MOST_TRIALS = 200;

/** Both mean lives, by Monte Carlo, as the spares go from none to `mostShare` of the same pages. */
export function livesBySpareShare(memory: Memory, mostShare: number, seed: number): (Lifetimes & { share: number })[] {
  const { pages, weakPages } = memory;
  const random = new Random(streamKey(seed, Purpose.endurance));
  const steps = Array.from({ length: STEPS + 1 }, (_, step) => Math.floor((pages * mostShare * step) / STEPS));
  // Life leaps at N = KM/(K + M) and at N = K, and even steps alone would draw that as a slope.
  const least = leastSparesForPs(memory);
  const leaps = [2 * least - weakPages, least, weakPages - 1, weakPages];
  return [...new Set([...steps, memory.spares, ...(memory.distribution === "bimodal" ? leaps : [])])]
    .filter((spares) => spares >= 0 && spares / pages <= mostShare)
    .sort((one, other) => one - other)
    .map((spares) => {
      const count = Math.min(Math.ceil(SPARES_TRIED / Math.min(spares, MOST_TRIAL_SPARES)), MOST_TRIALS);
      const { lives } = runScaledTrials({ ...memory, spares }, count, MOST_TRIAL_SPARES, random);
      return { share: spares / pages, ps: meanOf(lives.map(({ ps }) => ps)), pcd: meanOf(lives.map(({ pcd }) => pcd)) };
    });
}
