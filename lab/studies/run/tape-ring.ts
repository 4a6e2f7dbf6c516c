import { RECORD_NUMBERS } from "../../../emulator/timing/tape/format.js";

/** A block is long enough that waking a thread costs little beside it, and the ring covers the thread's start. */
const BLOCK_NUMBERS = RECORD_NUMBERS * 2 ** 13;
const BLOCKS = 32;

// The control words. The counts of blocks wrap, which their difference survives.
const OWNER = 0;
const RECORDED = 1;
const PLAYED = 2;
const CONTROL_WORDS = 16;

const Owner = { nobody: 0, recorder: 1, thread: 2, threadThatFailed: 3 } as const;

/** Blocks of tape in memory that two threads share. The first to claim the tape plays all of it. */
export class TapeRing {
  private readonly control: Int32Array;
  private readonly blocks: readonly Float64Array[];

  constructor(readonly memory = new SharedArrayBuffer(4 * CONTROL_WORDS + 8 * BLOCKS * BLOCK_NUMBERS)) {
    this.control = new Int32Array(memory, 0, CONTROL_WORDS);
    const numbers = new Float64Array(memory, this.control.byteLength);
    this.blocks = Array.from({ length: BLOCKS }, (_, block) =>
      numbers.subarray(block * BLOCK_NUMBERS, (block + 1) * BLOCK_NUMBERS),
    );
  }

  /** The blocks that have been recorded and not played. */
  get waiting(): number {
    return (Atomics.load(this.control, RECORDED) - Atomics.load(this.control, PLAYED)) | 0;
  }

  get isFull(): boolean {
    return this.waiting === BLOCKS;
  }

  get hasFailed(): boolean {
    return Atomics.load(this.control, OWNER) === Owner.threadThatFailed;
  }

  get blockToRecord(): Float64Array {
    return this.blocks[Atomics.load(this.control, RECORDED) & (BLOCKS - 1)];
  }

  get blockToPlay(): Float64Array {
    return this.blocks[Atomics.load(this.control, PLAYED) & (BLOCKS - 1)];
  }

  /** Returns whether the tape is now that side's. */
  claim(side: "recorder" | "thread"): boolean {
    return Atomics.compareExchange(this.control, OWNER, Owner.nobody, Owner[side]) === Owner.nobody;
  }

  fail(): void {
    Atomics.store(this.control, OWNER, Owner.threadThatFailed);
  }

  markRecorded(): void {
    this.advance(RECORDED);
  }

  markPlayed(): void {
    this.advance(PLAYED);
  }

  awaitBlock(): void {
    Atomics.wait(this.control, RECORDED, Atomics.load(this.control, PLAYED));
  }

  /** May return early with the ring still full. */
  awaitRoom(milliseconds: number): void {
    Atomics.wait(this.control, PLAYED, (Atomics.load(this.control, RECORDED) - BLOCKS) | 0, milliseconds);
  }

  private advance(count: number): void {
    Atomics.add(this.control, count, 1);
    Atomics.notify(this.control, count);
  }
}
