import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { finishing, type OnProgress } from "../../base/work.js";
import { layoutOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { unleveled } from "../../rig/life/dying-device.js";
import { type Factor, FewSpares, hasTooFewSpares, LEAST_SPARES } from "../../rig/life/few-spares.js";
import { firstFaultTime } from "../../rig/life/first-fault.js";
import { type Forecast, slowed } from "../../rig/life/forecast.js";
import type { FlipsOfFrame } from "../../rig/life/frame-flips.js";
import type { Life } from "../../rig/life/life.js";
import { PILOT_PAGES, scaledLife, withScaledReserve } from "../../rig/life/scaled-life.js";
import { skipAhead } from "../../rig/life/skip-ahead.js";
import type { FrameLoad } from "../../rig/life/skipping/skipper.js";
import {
  type FramesAtRisk,
  framesAtRisk,
  HORIZONS_COVERED,
  type PickedFrame,
  pickFrames,
  roughLife,
} from "./sample.js";

export interface SampledLife {
  readonly life: Life;
  /** The sample's pages, and how many of the device's each stands for. */
  readonly pages: number;
  readonly scale: number;
  readonly work: number;
  /** Where the weakest few pages decide the life, how much shorter and longer it may be for that. */
  readonly ofWeakest?: { readonly low: number; readonly high: number };
}

interface Sample {
  readonly picks: readonly PickedFrame[];
  readonly scale: number;
  readonly sparePages: number;
  readonly ofWeakest?: Factor;
}

/** Up to this many frames, a device that is run whole keeps its pages' numbers, and so the very cells of a replay. */
const MOST_FRAMES_IN_PLACE = 2 ** 17;

/** A sample is chosen anew if the life is shorter than this share of the horizon that it was chosen for. */
const LEAST_SHARE_OF_HORIZON = 1 / 4;
const MOST_HORIZONS_TRIED = 6;

/** Runs the protection and sparing firmware under a forecast, on samples of the device, until it turns read-only. */
export class SampledDevice {
  private atRisk: FramesAtRisk;

  /** `hasBursts` is true if a frame's writes go on to use up further pages soon after it has used up one. */
  constructor(
    private readonly config: Config,
    private readonly forecast: Forecast,
    private readonly flipsOf: FlipsOfFrame,
    private readonly hasBursts: boolean,
    private readonly onProgress: OnProgress,
  ) {
    this.atRisk = framesAtRisk(config, forecast, roughLife(config, forecast));
  }

  /** Of a first, small sample, which also settles which frames matter. Undefined if the life has no end. */
  async pilot(): Promise<SampledLife | undefined> {
    for (let tries = 1; ; tries++) {
      const { horizon } = this.atRisk;
      const found = await this.live(PILOT_PAGES);
      const horizons = found ? found.life.writes / (found.ofWeakest?.high ?? 1) / horizon : 16 * HORIZONS_COVERED;
      const fits = horizons >= LEAST_SHARE_OF_HORIZON && horizons <= 0.8 * HORIZONS_COVERED;
      if (fits || tries === MOST_HORIZONS_TRIED) return found;
      this.atRisk = framesAtRisk(this.config, this.forecast, Math.min(horizons, 16) * horizon);
    }
  }

  /** On about so many pages. Another `variant` has other cells, frames and chances. */
  async live(pages: number, variant = 0): Promise<SampledLife | undefined> {
    const { forecast, atRisk } = this;
    const config = { ...this.config, seed: (this.config.seed + variant * 1_000_003) % 2 ** 53 };
    const start = variant === 0 ? 0.5 : new Random(streamKey(config.seed, Purpose.sampling)).fraction();
    const { picks, scale, sparePages, ofWeakest } = this.choose(pages, start);
    const isInPlace = scale === 1 && forecast.frames <= MOST_FRAMES_IN_PLACE;
    // Under `pcd` the excess pages are among the frames, and one that fails leaves its writes to all the others.
    // A burst must go on somewhere, though, and then fresh pages stand in for those that would take it.
    const sheds = config.sparing === "pcd" && !this.hasBursts;
    const loads = new Array<FrameLoad | undefined>(isInPlace ? forecast.frames : picks.length || 1).fill(undefined);
    for (const [index, { frame, slowdown }] of picks.entries())
      loads[isInPlace ? frame : index] = this.loadOf(frame, config.seed, slowdown);

    const device = withScaledReserve(unleveled(config, loads.length, sheds ? 0 : sparePages), config, scale);
    const leastFrames = Math.max(loads.length - sparePages - 1, 0);
    const { life, work } = await finishing(
      skipAhead({
        config: device,
        loads,
        yielding: sheds ? { hostPages: leastFrames + 1, leastFrames } : undefined,
        writesPerTime: 1,
        sharePerFailure: config.sparing === "pcd" && !ofWeakest ? scale / forecast.frames : 0,
        expectedWrites: 2 * atRisk.horizon,
      }),
      this.onProgress,
    );
    if (!life) return undefined;
    const likely = ofWeakest?.likely ?? 1;
    return {
      life: scaledLife(config, life, {
        pages: ofWeakest ? (config.sparePages + 1) / (sparePages + 1) : scale,
        writes: likely,
      }),
      pages: picks.length + device.sparePages + layoutOf(device).reservePages,
      scale,
      work,
      ofWeakest: ofWeakest && { low: ofWeakest.low / likely, high: ofWeakest.high / likely },
    };
  }

  firstFaultWrites(): number {
    const { config, atRisk } = this;
    return firstFaultTime(config, atRisk.frames, atRisk.pagesUsed, (frame) => this.loadOf(frame, config.seed, 1));
  }

  private loadOf(frame: number, seed: number, slowdown: number): FrameLoad {
    const wear = this.forecast.wearOf(frame, this.atRisk.horizon, streamKey(seed, Purpose.sampling));
    return { wear: slowed(wear, slowdown), flips: this.flipsOf(frame) };
  }

  private choose(pages: number, start: number): Sample {
    const { config, atRisk } = this;
    const { sparePages, reservePages } = layoutOf(config);
    const wanted = Math.max((atRisk.frames.length + sparePages + reservePages) / pages, 1);
    if (hasTooFewSpares(config, wanted)) {
      const few = new FewSpares(config, atRisk.pagesUsed);
      const picks = Array.from(atRisk.frames.subarray(0, pages), (frame) => ({ frame, slowdown: 1 }));
      if (few.isDecidedBy(picks.length)) return { picks, scale: 1, sparePages };
      return { picks, scale: wanted, sparePages: LEAST_SPARES, ofWeakest: few.factor(picks.length, LEAST_SPARES) };
    }
    // A life ends at the failure after the last spare, so it is that count which is scaled.
    const failures = Math.ceil((sparePages + 1) / wanted);
    const scale = failures < LEAST_SPARES ? wanted : (sparePages + 1) / failures;
    return { picks: pickFrames(atRisk, scale, this.forecast.isSteady, start), scale, sparePages: failures - 1 };
  }
}
