/** Every cycle of a request's latency, and every device operation, is charged to one of these. */
export const Cause = {
  /** The host's own access waiting for a bank, the bus or a place in the write queue. */
  queue: 0,
  pcmRead: 1,
  pcmWrite: 2,
  verify: 3,
  journal: 4,
  ecc: 5,
  bloom: 6,
  mappingCache: 7,
  mappingMiss: 8,
  readBuffer: 9,
  groupRead: 10,
  reconstruct: 11,
  oldData: 12,
  parity: 13,
  mirrorWrite: 14,
  paritySpill: 15,
  recycling: 16,
  sparing: 17,
  leveling: 18,
  boot: 19,
  paging: 20,
  /** Waiting for an earlier operation on the same data, or for earlier writes that must take effect first. */
  ordering: 21,
  /** Waiting for a free slot: for a request in the logic, for a miss, or in the journal. */
  requestSlot: 22,
  missSlot: 23,
  journalSlot: 24,
} as const;

export type CauseName = keyof typeof Cause;
export type Cause = (typeof Cause)[CauseName];

/** The stages of one firmware may name so many more. */
export const MOST_OWN_CAUSES = 8;

/** Indexed by `Cause`. */
export const CAUSE_NAMES = Object.keys(Cause) as readonly CauseName[];

export const MOST_CAUSES = CAUSE_NAMES.length + MOST_OWN_CAUSES;
