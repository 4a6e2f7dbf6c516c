import { LINE_BYTES } from "../../hal/geometry.js";
import { ratio } from "../base/units.js";
import type { Config } from "../config/schema.js";
import type { Counts } from "../rig/counters.js";
import { promisedFlipsOf } from "../rig/promised-flips.js";

export type Exposure = Record<"uncheckedBytes" | "uncheckedShare" | "correctedReads", number>;

/**
 * The host's reads that had no check against a transient flip. Silence is no evidence of a check: a scheme's own count
 * is believed only if it makes a promise that `stress` can hold it to, or is built in and keeps that count.
 */
export function exposureOf(config: Config, counts: Counts, lineReads: number): Exposure {
  const readBytes = lineReads * LINE_BYTES;
  const counted: number | undefined = counts["reads.uncheckedBytes"];
  const promised = promisedFlipsOf(config);
  const isBelieved = promised ? promised.detected > 0 : counted !== undefined;
  // A stage may read several lines for one of the host's, or count the reads of its chores.
  const uncheckedBytes = isBelieved ? Math.min(Math.max(counted ?? 0, 0), readBytes) : readBytes;
  return {
    uncheckedBytes,
    uncheckedShare: ratio(uncheckedBytes, readBytes),
    correctedReads: counts["reads.corrected"] ?? 0,
  };
}
