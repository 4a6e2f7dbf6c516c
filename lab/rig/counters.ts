/** The firmware's counters by name. */
export type Counts = Record<string, number>;

/** Reports have rows or fields of their own for these. */
const COMMON = [
  "protection.retiredPages",
  "reads.corrected",
  "reads.uncheckedBytes",
  "sparing.replacements",
  "sparing.rotations",
];
const OF_MOVES = /^leveling\.(moves|lines)\./;

const OF_RECYCLING = [
  "filter.falsePositives",
  "filter.queries",
  "mappingCache.lookups",
  "mappingCache.misses",
  "parity.fetches",
  "parity.pagesFreed",
  "parity.pagesTaken",
  "parity.spills",
  "recycling.disbandings",
  "recycling.groupsOfThree",
  "recycling.groupsOfTwo",
  "recycling.matchings",
  "recycling.mirroredPairs",
  "recycling.parkings",
  "recycling.trials",
];

/** The counters that reports know only by their names. A scheme that borrows a few of RePRAM's names owns those too. */
export function ownCounters(counts: Counts): string[] {
  const known = OF_RECYCLING.every((name) => name in counts) ? [...COMMON, ...OF_RECYCLING, "readBuffer.hits"] : COMMON;
  return Object.keys(counts).filter((name) => !known.includes(name) && !OF_MOVES.test(name));
}
