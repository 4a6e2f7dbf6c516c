/** What a record of the tape stands for. The recorder and the player show what its fields are. */
export const Call = {
  request: 0,
  refusal: 1,
  nextLine: 2,
  spend: 3,
  endChore: 4,
  beginOverlap: 5,
  nextTurn: 6,
  endOverlap: 7,
  pcmRead: 8,
  pcmWrite: 9,
  endWriteEarly: 10,
  pcmReadBack: 11,
  dramRead: 12,
  dramWrite: 13,
  /** Says where the `save` or the `load` after it goes. */
  transfer: 14,
  save: 15,
  load: 16,
  await: 17,
  release: 18,
  end: 19,
} as const;
export type Call = (typeof Call)[keyof typeof Call];

/** A record is a head and four fields. The head's bytes are the call, its cause, and the chore that it is in. */
export const RECORD_NUMBERS = 5;
