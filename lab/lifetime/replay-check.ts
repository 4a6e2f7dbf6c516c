import { enduranceOf } from "../../emulator/cells/endurance.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import type { Config } from "../config/schema.js";
import { finishing, type OnProgress } from "../study.js";
import { formatPercent } from "../units.js";
import type { Estimate, ReplayCheck } from "./estimate.js";
import { evenLife } from "./even-life.js";
import { idealWrites } from "./ideal.js";
import { replayEvenly } from "./replay.js";
import { withScaledReserve } from "./scaled-life.js";

const CHECKED_LINES = 512;
const LEAST_CHECKED_PAGES = 4;

/** The endurance is lowered until an ideal life has no more writes than this. */
const MOST_IDEAL_WRITES = 1.5e6;

/** Past the first a warning is given, and past the second only bounds. */
const LARGE_DIFFERENCE = 0.05;
const DISQUALIFYING_DIFFERENCE = 0.1;

/** Finds the life of a few of the device's pages both ways: by skipping, and by making every write. */
export async function checkAgainstReplay(config: Config, onProgress: OnProgress): Promise<ReplayCheck> {
  const small = withShortLife(fewPagesOf(config));
  const { life } = await finishing(evenLife(small), onProgress);
  const { writes } = await replayEvenly(small, onProgress);
  return { writes, endurance: enduranceOf(small.cells).mean, difference: life.writes / writes - 1 };
}

/** The range grows to allow for the difference, on the side of the replay. */
export function allowingFor(estimate: Estimate, replayCheck: ReplayCheck): Estimate {
  const { difference } = replayCheck;
  const isDisqualified = Math.abs(difference) > DISQUALIFYING_DIFFERENCE;
  return {
    ...estimate,
    replayCheck,
    lowWrites: estimate.lowWrites / Math.max(1 + difference, 1),
    highWrites: estimate.highWrites / Math.min(1 + difference, 1),
    doubt: isDisqualified ? "skipping writes does not do to this scheme what making them does" : estimate.doubt,
  };
}

export function warningsOf({ difference }: ReplayCheck, scheme: string): string[] {
  if (Math.abs(difference) <= LARGE_DIFFERENCE) return [];
  return [
    `under scheme ${scheme}, skipping writes gave a life ${formatPercent(Math.abs(difference))} ${difference > 0 ? "longer" : "shorter"} than a short replay did. It may act on a count of writes, or a stuck cell may put wear on particular cells far from it; use --method replay`,
  ];
}

function fewPagesOf(config: Config): Config {
  const { pageSize } = config.pcm;
  const capacity = Math.min(Math.max(CHECKED_LINES * LINE_BYTES, LEAST_CHECKED_PAGES * pageSize), config.capacity);
  const scale = config.capacity / capacity;
  const sparePages = Math.ceil(config.sparePages / scale);
  const lifetime = { ...config.lifetime, samplePages: "auto" as const };
  return withScaledReserve({ ...config, leveler: "none", capacity, sparePages, lifetime }, config, scale);
}

function withShortLife(config: Config): Config {
  const { meanEndurance, lowEndurance, highEndurance } = config.cells;
  const share = Math.min(MOST_IDEAL_WRITES / idealWrites(config), 1);
  const cells = {
    ...config.cells,
    meanEndurance: share * meanEndurance,
    lowEndurance: share * lowEndurance,
    highEndurance: share * highEndurance,
  };
  return { ...config, cells };
}
