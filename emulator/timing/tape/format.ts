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
  /** A write in no lane. */
  dramBarrier: 14,
  /** Says where the `save` or the `load` after it goes. */
  transfer: 15,
  save: 16,
  load: 17,
  await: 18,
  release: 19,
  endOfBlock: 20,
  end: 21,
} as const;
export type Call = (typeof Call)[keyof typeof Call];

/**
 * A record is a head and four fields, in words. The head's bytes are the call, its cause, whether the record is wide,
 * and the chore that it is in. The fields of a wide record do not fit in words, and follow it as doubles.
 */
export const RECORD_WORDS = 6;
export const IS_WIDE = 1 << 16;
export const WIDE_RECORD_WORDS = RECORD_WORDS + 8;

/** A stretch of tape, in two views. It ends with `Call.endOfBlock` or `Call.end`. */
export interface Block {
  readonly words: Int32Array;
  readonly doubles: Float64Array;
}
