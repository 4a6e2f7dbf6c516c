import { InputError } from "../../base/input-error.js";
import type { Config } from "../../config/schema.js";
import type { Life } from "./life.js";
import { isMeasured } from "./skip-ahead.js";

/** The fields are described in docs/lifetime.md. */
export interface Sampling {
  /** The frames and spare pages that the firmware ran on, and how many of the device's each stands for. */
  pages: number;
  scale: number;
}

/** The fields are described in docs/lifetime.md. */
export interface Extrapolation {
  basis: "replayed" | "counted" | "fixed" | "skipped" | "declared" | "observed";
  countedWrites: number;
}

/** The fields are described in docs/lifetime.md. */
export interface Limits {
  main: "hotLines" | "withinChunks" | "amplification" | "weakCells" | "data";
  shareOfEvenWear: number;
  factors: Partial<Record<Limits["main"], number>>;
}

/** The fields are described in docs/lifetime.md. */
export interface ReplayCheck {
  writes: number;
  endurance: number;
  difference: number;
}

/** A life, and how far it can be trusted. */
export interface Estimate {
  readonly life: Life;
  readonly lowWrites: number;
  readonly highWrites: number;
  /** Why only the two bounds can be given, if that is so. */
  readonly doubt?: string;
  readonly sample?: Sampling;
  readonly extrapolation?: Extrapolation;
  readonly limits?: Limits;
  readonly replayCheck?: ReplayCheck;
}

/** What skipping from death to death may be off by, whatever the sample. What a measured scheme does is only sampled. */
export function methodError(config: Config): number {
  return isMeasured(config) ? 0.05 : 0.03;
}

/** For a life of which nothing was left out. */
export function exactly(life: Life): Estimate {
  return { life, lowWrites: life.writes, highWrites: life.writes };
}

/** The writes reach only cells that have died and been corrected for. */
export class EndlessLife extends InputError {}
