import { GOLDEN_STEP, mix } from "../../hal/bits.js";
import type { Lane, Region } from "../../hal/dram.js";

/** A lane for one of the things that a region keeps. It is never `NONE`. */
export function laneOf(region: Region, thing: number): Lane {
  return mix((Math.imul(region, GOLDEN_STEP) + thing) | 0) >>> 1;
}
