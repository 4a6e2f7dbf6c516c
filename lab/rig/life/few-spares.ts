import { type EnduranceQuantile, enduranceOf } from "../../../emulator/cells/endurance.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { layoutOf, levelsOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { flipsPerWrite } from "./ideal.js";
import type { CurvePoint, Life } from "./life.js";
import { phasesOf } from "./page-lives.js";
import { isMeasured } from "./skip-ahead.js";

/** A sample with fewer pages than this to take a failed one's place cannot show when the device runs out of them. */
export const LEAST_SPARES = 15;

export function hasTooFewSpares(config: Config, scale: number): boolean {
  const { sparePages, reservePages } = layoutOf(config);
  return scale > 1 && (sparePages + reservePages + 1) / scale < LEAST_SPARES;
}

/** The device's life over a sample's. */
export interface Factor {
  readonly likely: number;
  readonly low: number;
  readonly high: number;
}

/** The median time of the nth of random failures is when about n less this many are expected. */
const MEDIAN_SHORTFALL = 0.3;

/** The hottest frames stand for the device if they have this share of its risk. */
const DECIDING_SHARE = 0.95;

/** A page's chance of having failed is tabled in these steps, over so many factors of ten. */
const STEPS_PER_DECADE = 50;
const DECADES = 12;

/** Further down the order of heat, one frame stands for its neighbours, up to this share of those before it. */
const FRAMES_ALIKE = 1 / 256;

/**
 * With few spares, the hottest and weakest few pages of the whole device use them up, and no sample is sure to hold
 * those. The model's order statistics give how much sooner that is than among the hottest frames alone.
 */
export class FewSpares {
  /** By step, the writes after which a page has failed with the chance `chanceAt(step)`. */
  private readonly lives: Float64Array;
  /** The model is that of a scheme which gives a page up when its code fails. For any other it only bounds the life. */
  private readonly isModelled: boolean;

  /** `heats` are the frames' rates of wear, in any unit, hottest first. */
  constructor(
    private readonly config: Config,
    private readonly heats: Float32Array,
  ) {
    const [{ endOfShare }] = phasesOf(isMeasured(config) ? { ...config, scheme: "fail-stop" } : config);
    this.lives = Float64Array.from({ length: STEPS_PER_DECADE * DECADES + 1 }, (_, step) => endOfShare(chanceAt(step)));
    this.isModelled = !isMeasured(config) && !levelsOf(config);
  }

  isDecidedBy(hottestFrames: number): boolean {
    const failures = this.config.sparePages + 1;
    return this.failuresBy(this.timeOf(failures, this.heats.length), hottestFrames) >= DECIDING_SHARE * failures;
  }

  /** For a sample of the hottest frames, with so many spares. */
  factor(hottestFrames: number, sparePages: number): Factor {
    const ofSample = this.timeOf(sparePages + 1 - MEDIAN_SHORTFALL, hottestFrames);
    const factorAt = (failures: number): number => Math.min(this.timeOf(failures, this.heats.length) / ofSample, 1);
    // The count of failures by a given time is Poisson, so its root is off by less than one in 19 of 20 devices.
    const root = Math.sqrt(this.config.sparePages + 1);
    return {
      likely: factorAt(root ** 2 - MEDIAN_SHORTFALL),
      low: factorAt(Math.max((root - 1) ** 2, 0.025)),
      high: this.isModelled ? factorAt((root + 1) ** 2) : 1,
    };
  }

  private timeOf(failures: number, frames: number): number {
    const longest = this.lives[this.lives.length - 1];
    let [low, high] = [this.lives[0] / this.heats[0] / 2, (longest * (failures + 1)) / this.heats[0]];
    while (high > 1.0001 * low) {
      const middle = Math.sqrt(low * high);
      if (this.failuresBy(middle, frames) < failures) low = middle;
      else high = middle;
    }
    return high;
  }

  private failuresBy(time: number, frames: number): number {
    let failures = 0;
    for (let first = 0, alike = 1; first < frames; first += alike) {
      alike = Math.min(Math.floor(first * FRAMES_ALIKE) + 1, frames - first);
      failures += alike * this.failuresOfFrame(this.heats[first + (alike >> 1)] * time);
    }
    return failures;
  }

  private failuresOfFrame(writes: number): number {
    const { lives } = this;
    const median = lives[lives.length - 1];
    if (writes >= median) return Math.max(writes / median - 0.5, 0.5);
    const step = lives.findLastIndex((life) => life <= writes);
    return step < 0 ? 0 : chanceAt(step + (writes - lives[step]) / (lives[step + 1] - lives[step]));
  }
}

/** The fit goes through the moments at which a sample has lost these shares of its pages. */
const FITTED_SHARES = [0.02, 0.12];

/**
 * The same factor for even writes under a scheme that has no model. Early failures are taken to grow as a power of the
 * share of cells that are dead, which is fitted to the `sample`'s life. Each of its pages stands for `scale`.
 */
export function fittedFactor(sample: Config, { curve, firstLossWrites }: Life, spares: number, scale: number): number {
  const [{ hostPages }] = curve;
  const { quantile } = enduranceOf(sample.cells);
  const writesPerFlip = sample.capacity / LINE_BYTES / flipsPerWrite(sample).data;
  const [early, late] = FITTED_SHARES.map((share) => {
    const point = curve.find((each) => each.hostPages <= (1 - share) * hostPages) as CurvePoint;
    const failures = sample.sparePages + hostPages - point.hostPages - MEDIAN_SHORTFALL;
    return { failures, dead: shareDeadBy(quantile, point.writes / writesPerFlip) };
  });
  const perFailures = Math.log(late.dead / early.dead) / Math.log(late.failures / early.failures) || 0;
  const dead = early.dead * ((spares + 1 - MEDIAN_SHORTFALL) / scale / early.failures) ** perFailures;
  return Math.min((quantile(Math.min(dead, early.dead)) * writesPerFlip) / firstLossWrites, 1);
}

function shareDeadBy(quantile: EnduranceQuantile, flips: number): number {
  let [low, high] = [10 ** -DECADES, 1];
  while (high > 1.0001 * low) {
    const middle = Math.sqrt(low * high);
    if (quantile(middle) < flips) low = middle;
    else high = middle;
  }
  return low;
}

/** Up to a half. */
function chanceAt(step: number): number {
  return 0.5 * 10 ** (step / STEPS_PER_DECADE - DECADES);
}
