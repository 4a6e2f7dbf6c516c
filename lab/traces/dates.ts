import type { ClockUnit } from "./time-units.js";

/** Seconds since 1970, from 2001 to 2050. */
const [EARLIEST, LATEST] = [1e9, 2.5e9];
/** Windows counts from 1601. */
const WINDOWS_LEAD = 11_644_473_600;

const CLOCKS: readonly (readonly [ClockUnit, ticksPerSecond: number, lead: number])[] = [
  ["s", 1, 0],
  ["ms", 1e3, 0],
  ["us", 1e6, 0],
  ["100ns", 1e7, WINDOWS_LEAD],
  ["ns", 1e9, 0],
];

/** The unit in which a time would be a date of these decades, if there is one. */
export function dateUnitOf(time: number): ClockUnit | undefined {
  return CLOCKS.find(([, ticks, lead]) => time / ticks - lead >= EARLIEST && time / ticks - lead < LATEST)?.[0];
}
