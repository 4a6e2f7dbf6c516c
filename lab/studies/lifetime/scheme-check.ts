import { enduranceOf } from "../../../emulator/cells/endurance.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { formatPercent } from "../../base/units.js";
import { finishing, type OnProgress } from "../../base/work.js";
import type { Config } from "../../config/schema.js";
import { EndlessLife, type Estimate, type ReplayCheck } from "../../rig/life/estimate.js";
import { evenLife, variationOfPageLives } from "../../rig/life/even-life.js";
import { enduranceWrites, idealWrites } from "../../rig/life/ideal.js";
import type { Life } from "../../rig/life/life.js";
import { withScaledReserve } from "../../rig/life/scaled-life.js";
import { MOST_TRIES } from "../../rig/life/skipping/conduct.js";
import { replayEvenly } from "./replay.js";

const REPLAYED_LINES = 512;
const LEAST_PAGES = 4;

/** The endurance is lowered until an ideal life has no more writes than this. */
const MOST_REPLAYED_WRITES = 1.5e6;

/** Lives at the real endurance are compared on so many lines, and on so many times more. */
const COMPARED_LINES = 4096;
const LARGER = 4;

const FEW_TRIES = 16;
const MANY_TRIES = 256;
/** About the share of an ideal life that passes between two deaths in a line. */
const SHARE_BETWEEN_DEATHS = 0.01;

/** Two sizes may differ by this much, and by so many deviations of the smaller one's life, by chance. */
const CHANCE_OF_SIZE = 0.03;
const DEVIATIONS = 3;
/** Stands for the ratio of a life with no end to one that has one. */
const OF_ENDLESS = 2;

/** Past the first a warning is given, and past the second only bounds. */
const LARGE_ERROR = 0.05;
const DISQUALIFYING_ERROR = 0.1;

/** What small runs show of the ways in which skipping writes, on a sample, can be wrong for a user's scheme. */
export interface SchemeCheck {
  /** Absent if so small a device lives for ever. */
  readonly replay?: ReplayCheck;
  /** How much longer the life may be than it would if every rare failure were found. */
  readonly ofRareFailures: number;
  /** A device's normalized life over that of one `LARGER` times its size, or 1 if they differ only by chance. */
  readonly ofSize: number;
}

export async function checkScheme(config: Config, onProgress: OnProgress): Promise<SchemeCheck> {
  const lifeOf = (device: Config, tries?: number): Promise<Life | undefined> =>
    finishing(evenLife(device, { tries }), onProgress).then(
      ({ life }) => life,
      (error) => (error instanceof EndlessLife ? undefined : Promise.reject(error)),
    );

  const short = withShortLife(partOf(config, REPLAYED_LINES));
  const skipped = await lifeOf(short);
  const replayed = skipped && (await replayEvenly(short, onProgress)).writes;
  const replay = replayed
    ? { writes: replayed, endurance: enduranceOf(short.cells).mean, difference: skipped.writes / replayed - 1 }
    : undefined;

  const [small, large] = [partOf(config, COMPARED_LINES), partOf(config, LARGER * COMPARED_LINES)];
  const decadesUntried = Math.log10((SHARE_BETWEEN_DEATHS * enduranceWrites(config)) / MOST_TRIES);
  const isSampled = large.capacity < config.capacity;
  if (decadesUntried <= 0 && !isSampled) return { replay, ofRareFailures: 0, ofSize: 1 };

  const ofFew = await lifeOf(small, FEW_TRIES);
  if (!ofFew) return { replay, ofRareFailures: 0, ofSize: OF_ENDLESS };
  // Life is taken to go on falling with each tenfold of tries, up to the writes that really come between two deaths.
  const ofMany = decadesUntried > 0 ? await lifeOf(small, MANY_TRIES) : undefined;
  const perDecade = (ofFew.writes / (ofMany ?? ofFew).writes - 1) / Math.log10(MANY_TRIES / FEW_TRIES);
  const ofRareFailures = Math.max(perDecade, 0) * Math.max(decadesUntried, 0);

  const ofLarge = isSampled ? await lifeOf(large, FEW_TRIES) : undefined;
  const ratio = ofLarge ? ofFew.writes / idealWrites(small) / (ofLarge.writes / idealWrites(large)) : 1;
  const byChance =
    CHANCE_OF_SIZE + (DEVIATIONS * variationOfPageLives(ofFew)) / Math.sqrt(small.capacity / small.pcm.pageSize);
  return { replay, ofRareFailures, ofSize: ratio > 1 + byChance ? ratio : 1 };
}

/** The range grows to allow for what the check found, and if that is much there are only bounds, down to `failStop` at least. */
export function allowingFor(
  estimate: Estimate,
  { replay, ofRareFailures, ofSize }: SchemeCheck,
  failStop: Estimate,
): Estimate {
  const difference = replay?.difference ?? 0;
  const ofSample = ofSize ** (Math.log(estimate.sample?.scale ?? 1) / Math.log(LARGER));
  const doubts = [
    Math.abs(difference) > DISQUALIFYING_ERROR && "skipping writes does not do to this scheme what making them does",
    ofRareFailures > DISQUALIFYING_ERROR &&
      "this scheme fails on data so rare that the writes which are made do not find all of it",
    ofSample > 1 &&
      "this scheme lives longer on a smaller device, as with a table of fixed size, so a sample cannot stand for the whole; raise lifetime.samplePages to the device's pages",
  ];
  const doubt = doubts.find((each) => each !== false);
  const lowWrites = estimate.lowWrites / Math.max(1 + difference, 1) / (1 + ofRareFailures) / ofSample;
  return {
    ...estimate,
    replayCheck: replay,
    lowWrites: doubt ? Math.min(lowWrites, failStop.lowWrites) : lowWrites,
    highWrites: estimate.highWrites / Math.min(1 + difference, 1),
    doubt: doubt ?? estimate.doubt,
  };
}

export function warningsOf({ replay, ofRareFailures }: SchemeCheck, scheme: string): string[] {
  const difference = replay?.difference ?? 0;
  const warnings = [
    !replay && "no replay could check the method, since a device small enough for one lives for ever",
    Math.abs(difference) > LARGE_ERROR &&
      `skipping writes gave a life ${formatPercent(Math.abs(difference))} ${difference > 0 ? "longer" : "shorter"} than a short replay did. It may act on a count of writes, or a stuck cell may put wear on particular cells far from it; use --method replay`,
    ofRareFailures > LARGE_ERROR &&
      "some lines fail on data too rare to be found, so the life is likely to be near the low end of its range",
  ];
  return warnings.filter((warning) => warning !== false).map((warning) => `under scheme ${scheme}, ${warning}`);
}

/** It is run whole. */
function partOf(config: Config, lines: number): Config {
  const { pageSize } = config.pcm;
  const capacity = Math.min(Math.max(lines * LINE_BYTES, LEAST_PAGES * pageSize), config.capacity);
  const scale = config.capacity / capacity;
  const sparePages = Math.ceil(config.sparePages / scale);
  const lifetime = { ...config.lifetime, samplePages: capacity / pageSize };
  return withScaledReserve({ ...config, leveler: "none", capacity, sparePages, lifetime }, config, scale);
}

function withShortLife(config: Config): Config {
  const { meanEndurance, lowEndurance, highEndurance } = config.cells;
  const share = Math.min(MOST_REPLAYED_WRITES / idealWrites(config), 1);
  const cells = {
    ...config.cells,
    meanEndurance: share * meanEndurance,
    lowEndurance: share * lowEndurance,
    highEndurance: share * highEndurance,
  };
  return { ...config, cells };
}
