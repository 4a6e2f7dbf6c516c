import { LINE_BYTES } from "../../../hal/geometry.js";
import { dateUnitOf } from "../dates.js";
import { DECISIVE_RECORDS, type Evidence, meanGapOf, most } from "../evidence.js";
import { type Doubt, SECTOR_BYTES } from "./format.js";

// The signs that a table with no header has only the shape of a known format. Most such tables are logs of disks.

/** One cycle at 10 GHz. */
const LEAST_GAP_PS = 100;
/** No simulation runs for a hundred seconds. */
const MOST_PS = 1e14;
export const MOST_DEVICE_NUMBER = 255;

const MAY_BE_SECTORS = "the sizes may count sectors of a disk";
const MAY_BE_BYTES = "the sizes are multiples of 512, and may count bytes";

/** Blocks of 4 KiB are multiples of 8 sectors. */
function mayCountSectors(sizes: readonly number[]): boolean {
  return sizes.every((size) => size % 8 === 0) && !most(sizes, (size) => size === LINE_BYTES);
}

function mayCountBytes(inBytes: readonly number[]): boolean {
  return inBytes.every((bytes) => (bytes / SECTOR_BYTES) % SECTOR_BYTES === 0);
}

export function doubtProspero({ lines, sizes, times }: Evidence): Doubt | undefined {
  if (most(sizes, (size) => size > LINE_BYTES))
    return { reason: "most sizes are too large for a load or a store", stops: true };
  if (dateUnitOf(times[0])) return { reason: "the cycles look like dates", stops: true };
  // Prospero's own files have blanks.
  return /[,;]/.test(lines[0]) && mayCountSectors(sizes) ? { reason: MAY_BE_SECTORS } : undefined;
}

/** A few ms or seconds in ps pass for a date, so that alone says little. */
export function doubtGem5({ lines, sizes, times, firstTime }: Evidence): Doubt | undefined {
  const isTooFast = times.length > 1 && meanGapOf(times) < LEAST_GAP_PS;
  if (!dateUnitOf(firstTime))
    return isTooFast && times.length >= DECISIVE_RECORDS ? { reason: "the times are too close to be ps" } : undefined;
  const reason = "the ticks look like dates";
  // gem5's decoder writes small letters.
  if (isTooFast || firstTime > MOST_PS || /[RW]/.test(lines[0])) return { reason, stops: true };
  return mayCountSectors(sizes) ? { reason: `${reason}, and ${MAY_BE_SECTORS}` } : undefined;
}

export function doubtDisksim({ devices, sizes }: Evidence): Doubt | undefined {
  const areScattered = 2 * devices.length > sizes.length && devices.some((name) => Number(name) > MOST_DEVICE_NUMBER);
  if (areScattered && sizes.length >= DECISIVE_RECORDS)
    return { reason: `the first ${sizes.length} requests go to ${devices.length} devices`, stops: true };
  return mayCountBytes(sizes) ? { reason: MAY_BE_BYTES } : undefined;
}

export function doubtTencent({ addresses, sizes }: Evidence): Doubt | undefined {
  if (!mayCountBytes(sizes)) return undefined;
  return { reason: MAY_BE_BYTES, stops: mayCountBytes(addresses) };
}
