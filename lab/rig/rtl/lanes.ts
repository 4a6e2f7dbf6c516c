import { laneOf } from "../../../firmware/runtime/lanes.js";
import { GOLDEN_STEP } from "../../../hal/bits.js";
import type { Region } from "../../../hal/dram.js";

// The built-in stages scramble the number of a lane with their region's, which hardware need not. Numbers are unsigned.

export function isSameLane(region: Region, rtl: number, firmware: number): boolean {
  return rtl === firmware || laneOf(region, rtl | 0) === firmware;
}

/** For a message: the smallest number that a design could give for the firmware's lane. */
export function plainLane(region: Region, lane: number): number {
  // Scrambling drops the lowest bit.
  const candidates = [0, 1].map((bit) => (unmix((lane << 1) | bit) - Math.imul(region, GOLDEN_STEP)) >>> 0);
  return Math.min(lane, ...candidates.filter((candidate) => isSameLane(region, candidate, lane)));
}

/** The inverse of `mix`. */
function unmix(word: number): number {
  let plain = Math.imul(word ^ (word >>> 16), 0x43021123);
  plain = Math.imul(plain ^ (plain >>> 15) ^ (plain >>> 30), 0x1d69e2a5);
  return plain ^ (plain >>> 16);
}
