import type { SecondLevel } from "../../firmware/protection/repram/levels.js";
import type { Age } from "./values.js";

const FAULTY_SHARE: Partial<Record<Age, number>> = { average: 0.5, stress: 1 };

export interface AgedGroups {
  readonly triples: number;
  readonly parityPairs: number;
  readonly mirroredPairs: number;
}

/** Splits the faulty frames of a starting point evenly between the two levels, as near as whole groups allow. */
export function agedGroups(aged: Age, frames: number, secondLevel?: SecondLevel): AgedGroups {
  const faulty = Math.round(frames * (FAULTY_SHARE[aged] ?? 0));
  let triples = Math.floor(faulty / 6);
  if (secondLevel === "mirror") return { triples, parityPairs: 0, mirroredPairs: faulty - 3 * triples };
  if ((faulty - 3 * triples) % 2 === 1 && faulty >= 3) triples++;
  return { triples, parityPairs: Math.floor((faulty - 3 * triples) / 2), mirroredPairs: 0 };
}

/** Whether it is one of the starting points that are made for RePRAM. */
export function isGroupedAge(aged: Age): boolean {
  return aged in FAULTY_SHARE;
}
