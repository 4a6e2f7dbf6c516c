import { CellArray } from "../../../emulator/cells/cell-array.js";
import { cellSettingsOf, geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import type { FrameLoad } from "./skipping/skipper.js";

/** So many of the frames that are weakest for their heat have their cells drawn. */
const CANDIDATES = 512;

/** When the first cell of the whole device dies. A sample cannot show that, since it lacks the weakest cells. */
export function firstFaultTime(
  config: Config,
  frames: ArrayLike<number>,
  heats: ArrayLike<number>,
  loadOf: (frame: number) => FrameLoad,
): number {
  const geometry = geometryOf(config);
  const { mortality } = new CellArray(cellSettingsOf(config), geometry, config.seed);
  const guesses = Float32Array.from(frames, (frame, index) => mortality.leastEndurance(frame) / heats[index]);
  const limit = guesses.toSorted()[Math.min(CANDIDATES, guesses.length) - 1];
  let [first, drawn] = [Number.POSITIVE_INFINITY, 0];
  for (let index = 0; index < frames.length; index++) {
    if (guesses[index] > limit || (guesses[index] === limit && drawn++ >= CANDIDATES)) continue;
    const { wear, flips } = loadOf(frames[index]);
    for (let line = 0; line < geometry.linesPerPage; line++) {
      const writes = mortality.writesUntilDeath(frames[index], line, flips.withCheck);
      if (Number.isFinite(writes)) first = Math.min(first, wear.timeOf(line, Math.ceil(writes)));
    }
  }
  return first;
}
