import { mix } from "../hal/bits.js";
import { NONE, WORD_BYTES } from "../hal/geometry.js";
import { OutOfEmulatorMemory } from "./out-of-memory.js";

/** Runs of this many lines hash to neighbouring buckets, so that sequential traffic stays in the host's cache. */
const RUN_BITS = 6;
const RUN_MASK = (1 << RUN_BITS) - 1;
/** A bucket's tags fill one word, and are all compared at once. */
const BUCKET_SLOTS = 4;
const MOST_LINES_PER_BUCKET = 2;
const BUCKET_GROWTH = 4;
const LOW_BIT_OF_EACH_BYTE = 0x01010101;
const HIGH_BIT_OF_EACH_BYTE = 0x80808080 | 0;
/** Room that is not yet used costs no memory, while each copy touches fresh pages, so growth comes in big steps. */
const WORD_STEPS = [2 ** 12, 2 ** 18, 2 ** 24, 2 ** 27, 2 ** 30, 2 ** 31 - 1];
/** Threads run only where address space has no limit, so a shared table can leave out a costly step. */
const SHARED_WORD_STEPS = WORD_STEPS.filter((step) => step !== 2 ** 24);
/** Before its record, each line has its page and its number in the page. */
const KEY_WORDS = 2;

/**
 * A record of `recordWords` words for each line that has been given one, so that memory follows the lines in use
 * and not the capacity. A record is named by its offset in `words`.
 */
export class SparseLines {
  /** Replaced as it grows: do not hold it across `add`. */
  words: Int32Array = new Int32Array(WORD_STEPS[0]);
  usedWords = 0;
  count = 0;
  /** Set this to let other threads reach `words`, once it has grown. */
  isShared = false;

  /**
   * By bucket, a byte for each slot, filled from the lowest: a one and seven bits of its line's hash, or zero while it
   * is empty. A search for a line that was never written reads only this array, which suits the host's cache.
   */
  private tags: Int32Array = new Int32Array(1 << 8);
  private records: Int32Array = new Int32Array(BUCKET_SLOTS * this.tags.length);
  /** Only there so that the compiler keeps the loads of `prefetch`. */
  private prefetched = 0;

  constructor(
    private readonly recordWords: number,
    private readonly linesPerPage: number,
  ) {}

  /** The line's record, or `NONE`. */
  find(page: number, line: number): number {
    const hash = this.hashOf(page, line);
    const wanted = Math.imul(tagOf(hash), LOW_BIT_OF_EACH_BYTE);
    for (let probe = hash; ; probe = (probe + 1) | 0) {
      const bucket = probe & (this.tags.length - 1);
      const tags = this.tags[bucket];
      for (let alike = mayBeZero(tags ^ wanted); alike !== 0; alike &= alike - 1) {
        const record = this.records[BUCKET_SLOTS * bucket + lowestByte(alike)];
        if (this.words[record - 2] === page && this.words[record - 1] === line) return record;
      }
      if (!isFull(tags)) return NONE;
    }
  }

  /** Gives a record of zeros to a line that has none. */
  add(page: number, line: number): number {
    const record = this.usedWords + KEY_WORDS;
    if (record + this.recordWords > this.words.length) this.growWords();
    if (++this.count > MOST_LINES_PER_BUCKET * this.tags.length) this.growBuckets();
    this.usedWords = record + this.recordWords;
    this.words[record - 2] = page;
    this.words[record - 1] = line;
    this.place(record);
    return record;
  }

  findOrAdd(page: number, line: number): number {
    const record = this.find(page, line);
    return record === NONE ? this.add(page, line) : record;
  }

  *allRecords(): Generator<number> {
    for (let record = KEY_WORDS; record < this.usedWords; record += KEY_WORDS + this.recordWords) yield record;
  }

  /**
   * Brings the buckets of some lines into the host's cache, given each one's `hashOfLine`. In a loop as tight as this
   * the misses overlap, where each search would wait for its own.
   */
  prefetch(hashes: Int32Array, isWrite: Uint8Array): void {
    const { tags, records } = this;
    let loaded = 0;
    for (let index = 0; index < isWrite.length; index++) {
      const bucket = hashes[index] & (tags.length - 1);
      // A read mostly finds no tag and needs no record. The product spares a branch that the host could not predict.
      loaded ^= tags[bucket] ^ records[BUCKET_SLOTS * bucket * isWrite[index]];
    }
    this.prefetched ^= loaded;
  }

  private hashOf(page: number, line: number): number {
    return hashOfLine(Math.imul(page, this.linesPerPage) | line);
  }

  private place(record: number): void {
    const hash = this.hashOf(this.words[record - 2], this.words[record - 1]);
    const { tags } = this;
    const mask = tags.length - 1;
    let bucket = hash & mask;
    while (isFull(tags[bucket])) bucket = (bucket + 1) & mask;
    const slot = lowestByte(~tags[bucket] & HIGH_BIT_OF_EACH_BYTE);
    tags[bucket] |= tagOf(hash) << (8 * slot);
    this.records[BUCKET_SLOTS * bucket + slot] = record;
  }

  private growWords(): void {
    const length = (this.isShared ? SHARED_WORD_STEPS : WORD_STEPS).find((step) => step > this.words.length);
    if (!length)
      throw new OutOfEmulatorMemory(`the emulator cannot hold more than ${this.count} different written lines`);
    const words = this.allocate(length, this.isShared);
    words.set(this.words);
    this.words = words;
  }

  private growBuckets(): void {
    this.tags = this.allocate(BUCKET_GROWTH * this.tags.length);
    this.records = this.allocate(BUCKET_SLOTS * this.tags.length);
    for (let record = KEY_WORDS; record < this.usedWords; record += KEY_WORDS + this.recordWords) this.place(record);
  }

  private allocate(words: number, isShared = false): Int32Array {
    try {
      return new Int32Array(new (isShared ? SharedArrayBuffer : ArrayBuffer)(WORD_BYTES * words));
    } catch {
      throw new OutOfEmulatorMemory(`the host has no memory for more than ${this.count} different written lines`);
    }
  }
}

/** Takes a line's number in the device. That wraps on very large ones, which only makes two lines share a hash. */
export function hashOfLine(number: number): number {
  return (mix(number >>> RUN_BITS) + (number & RUN_MASK)) | 0;
}

function tagOf(hash: number): number {
  return (((hash >>> 25) ^ hash) & 0x7f) | 0x80;
}

function isFull(tags: number): boolean {
  return tags < 0;
}

/** Sets the high bit of each byte that is zero. A byte of 1 above such a byte may get it too. */
function mayBeZero(bytes: number): number {
  return (bytes - LOW_BIT_OF_EACH_BYTE) & ~bytes & HIGH_BIT_OF_EACH_BYTE;
}

/** The number of the lowest byte that is not zero. */
function lowestByte(bytes: number): number {
  return (31 - Math.clz32(bytes & -bytes)) >> 3;
}
