import type { TIME_UNITS } from "../config/trace-settings.js";

export type TimeUnit = (typeof TIME_UNITS)[number];
export type ClockUnit = Exclude<TimeUnit, "cycles">;

/** Seconds in one tick. `cycles` are the controller's, so their length is a setting. */
const SECONDS: Record<ClockUnit, number> = { ps: 1e-12, ns: 1e-9, "100ns": 1e-7, us: 1e-6, ms: 1e-3, s: 1 };

export function cyclesPerTick(unit: TimeUnit, clockGHz: number): number {
  // Rounding drops the noise of the product, so that a whole number of cycles stays whole.
  return unit === "cycles" ? 1 : Number((SECONDS[unit] * 1e9 * clockGHz).toPrecision(12));
}

export function secondsPerTick(unit: ClockUnit): number {
  return SECONDS[unit];
}
