/** Seconds in one tick. `cycles` are the controller's, so their length is a setting. */
const SECONDS = { ps: 1e-12, ns: 1e-9, "100ns": 1e-7, us: 1e-6, ms: 1e-3, s: 1 } as const;

export type ClockUnit = keyof typeof SECONDS;
export type TimeUnit = ClockUnit | "cycles";

export const TIME_UNITS = ["cycles", ...Object.keys(SECONDS)] as TimeUnit[];

export function cyclesPerTick(unit: TimeUnit, clockGHz: number): number {
  // Rounding drops the noise of the product, so that a whole number of cycles stays whole.
  return unit === "cycles" ? 1 : Number((SECONDS[unit] * 1e9 * clockGHz).toPrecision(12));
}

export function secondsPerTick(unit: ClockUnit): number {
  return SECONDS[unit];
}
