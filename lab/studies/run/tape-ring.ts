import type { Block } from "../../../emulator/timing/tape/format.js";

/** A block is long enough that waking a thread costs little beside it, and the ring covers the thread's start. */
const BLOCK_BYTES = 2 ** 18;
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
  private readonly blocks: readonly Block[];

  constructor(readonly memory = new SharedArrayBuffer(4 * CONTROL_WORDS + BLOCKS * BLOCK_BYTES)) {
    this.control = new Int32Array(memory, 0, CONTROL_WORDS);
    this.blocks = Array.from({ length: BLOCKS }, (_, block) => {
      const offset = this.control.byteLength + block * BLOCK_BYTES;
      return {
        words: new Int32Array(memory, offset, BLOCK_BYTES / 4),
        doubles: new Float64Array(memory, offset, BLOCK_BYTES / 8),
      };
    });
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

  get blockToRecord(): Block {
    return this.blocks[Atomics.load(this.control, RECORDED) & (BLOCKS - 1)];
  }

  get blockToPlay(): Block {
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
