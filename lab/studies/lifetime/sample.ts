import { enduranceOf } from "../../../emulator/cells/endurance.js";
import { LINE_CELLS } from "../../../emulator/cells/wear.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import type { Forecast } from "../../rig/life/forecast.js";
import { roughPageLife } from "../../rig/life/ideal.js";

/** The frames that may wear out within some time, hottest first. */
export interface FramesAtRisk {
  readonly horizon: number;
  readonly frames: Int32Array;
  /** By index into `frames`, about how many pages that frame uses up by the horizon. */
  readonly pagesUsed: Float32Array;
}

/** A frame of the device, as it takes part in a sample. */
export interface PickedFrame {
  readonly frame: number;
  /** What its writes are slowed down by. */
  readonly slowdown: number;
}

/** Frames are judged by their heat at this many horizons, since the horizon is a guess. */
export const HORIZONS_COVERED = 2;

/** The frames that are left out have, all together, this many dead cells for each spare. */
const DEATHS_LEFT_OUT = 0.01;

const MOST_FRAMES_FOR_GUESS = 2 ** 12;

/** A frame is slowed down only as far as leaves it this many pages to use up. */
const LEAST_PAGES_USED = 16;

/** About when the spares are used up, if every page lasted alike. */
export function roughLife(config: Config, forecast: Forecast): number {
  const { frames, usedFrames } = forecast;
  const pageLife = roughPageLife(config);
  const isUsed = new Set(usedFrames);
  const strata = [usedFrames, thinned(frames).filter((frame) => !isUsed.has(frame))];
  const pagesUsed = (time: number): number =>
    strata.reduce((sum, stratum, index) => {
      const looked = thinned(stratum.length).map((at) => stratum[at]);
      const used = looked.reduce((pages, frame) => pages + Math.floor(forecast.heatOf(frame, time) / pageLife), 0);
      return sum + (used && (used * (index === 0 ? usedFrames.length : frames - usedFrames.length)) / looked.length);
    }, 0);
  // Perfect leveling gives the most that any life can be.
  let life = 2 * pageLife * (frames + config.sparePages) * geometryOf(config).linesPerPage;
  for (const ratio of [16, 2, Math.SQRT2]) {
    while (life > 1 && pagesUsed(life / ratio) > config.sparePages) life /= ratio;
  }
  return life;
}

/** Some of the numbers below `count`, at an odd step so that they fall on all positions in a block. */
function thinned(count: number): number[] {
  const step = Math.floor(count / MOST_FRAMES_FOR_GUESS) | 1;
  return Array.from({ length: Math.ceil(count / step) }, (_, index) => index * step);
}

export function framesAtRisk(config: Config, forecast: Forecast, horizon: number): FramesAtRisk {
  const drawsPerPage = config.cells.per === "page" ? 1 : geometryOf(config).linesPerPage * LINE_CELLS;
  const deadShare = (DEATHS_LEFT_OUT * (config.sparePages + 1)) / (forecast.frames * drawsPerPage);
  // A write flips a cell once at most.
  const harmless = enduranceOf(config.cells).quantile(Math.min(deadShare, DEATHS_LEFT_OUT));
  const heats = Float32Array.from({ length: forecast.frames }, (_, frame) =>
    forecast.heatOf(frame, HORIZONS_COVERED * horizon),
  );
  const frames = Int32Array.from(heats.keys())
    .filter((frame) => heats[frame] > 0 && heats[frame] >= harmless)
    .sort((one, other) => heats[other] - heats[one] || one - other);
  const pageLife = roughPageLife(config);
  const pagesUsed = Float32Array.from(frames, (frame) => heats[frame] / HORIZONS_COVERED / pageLife);
  return { horizon, frames, pagesUsed };
}

/**
 * Frames that use up one page for every `scale` that all of them do. Of frames that are alike, one in `scale` is
 * taken. A steady frame that uses up many is too weighty for that, so it is taken more surely and slowed down.
 */
export function pickFrames(
  { frames, pagesUsed }: FramesAtRisk,
  scale: number,
  isSteady: boolean,
  start: number,
): PickedFrame[] {
  const picks: PickedFrame[] = [];
  let owed = start;
  for (const [index, frame] of frames.entries()) {
    const used = pagesUsed[index];
    const weight = isSteady ? Math.min(Math.max(used / LEAST_PAGES_USED, 1), scale) : 1;
    owed += weight / scale;
    if (owed < 1) continue;
    owed--;
    // The page that a frame is on at the end is half used, and that half does not shrink with the rest.
    picks.push({ frame, slowdown: weight === 1 ? 1 : used / ((used - 0.5) / weight + 0.5) });
  }
  return picks;
}
