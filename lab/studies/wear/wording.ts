import { formatCount } from "../../base/units.js";
import type { WearResult } from "./study.js";

// What the summary and the page both say of the years.

export const WHAT_YEARS_MEAN =
  "Until the worst line reaches the mean endurance, with no weak cells, correction or spares.";

/** How far `years.simulated` can be trusted. */
export function standingOf({ converged, lowerBound, passes }: WearResult): string {
  const played = formatCount(passes, "pass", "passes");
  if (converged) return `Converged after ${played}: more would change this by less than 10%.`;
  const standing = lowerBound
    ? "so this is a lower bound: more passes may give more, often many times more"
    : "and not a safe lower bound: more passes may give more or less";
  return `Not converged after ${played}, ${standing}.`;
}

export const WHERE_LIFE_IS = "For the device's whole life, use chalco lifetime.";
