import { Purpose, streamKey } from "../../emulator/random.js";
import { SparseLines } from "../../emulator/sparse-lines.js";
import type { Line } from "../../firmware/stage.js";
import { copyWords, GOLDEN_STEP, mix, streamWord } from "../../hal/bits.js";
import { DATA_WORDS, NONE } from "../../hal/geometry.js";
import { copyData, hasSameData, hasZeroData } from "../../hal/lines.js";

// A line's record: the stamps of its last acknowledged write, and of a refused one that may have landed after it.
const ACKNOWLEDGED = 0;
const REFUSED = 1;
/** The stamp of a line that was never written, whose data is zeros. */
const UNWRITTEN = 0;
/** The stamp of data that a trace brought, which is kept whole. Generated stamps are positive. */
const BROUGHT = -1;

/**
 * Checks every read against the last write, and makes data for traces that carry none. That data follows from a stamp
 * that no other recent write has, so the shadow copy needs only the stamp, and stale or misplaced data shows.
 */
export class ReadChecker {
  readonly stamps: SparseLines;

  /** By line, the data that goes with each of the two stamps, where that is `BROUGHT`. */
  private readonly brought: SparseLines;
  private readonly key: number;
  private readonly offeredData = new Int32Array(DATA_WORDS);
  private readonly expected = new Int32Array(DATA_WORDS);
  private offeredStamp = UNWRITTEN;
  private lastStamp = UNWRITTEN;

  constructor(linesPerPage: number, seed: number) {
    this.stamps = new SparseLines(2, linesPerPage);
    this.brought = new SparseLines(2 * DATA_WORDS, linesPerPage);
    this.key = streamKey(seed, Purpose.data);
  }

  /** Fills a line with the data of the next write. */
  generate(into: Line): void {
    this.lastStamp = (this.lastStamp + 1) & 0x7fffffff || 1;
    this.offeredStamp = this.lastStamp;
    this.dataOfStamp(this.lastStamp, into);
  }

  /** Takes a trace's own data as that of the next write. */
  adopt(data: Line): void {
    this.offeredStamp = BROUGHT;
    copyData(data, 0, this.offeredData);
  }

  /** The data last generated or adopted has been offered to this line. */
  noteWrite(page: number, line: number, isAcknowledged: boolean): void {
    const record = this.stamps.findOrAdd(page, line);
    const { words } = this.stamps;
    // Only the write that turns the device read-only can land unacknowledged; later ones never start.
    if (isAcknowledged) words[record + REFUSED] = UNWRITTEN;
    else if (words[record + REFUSED] !== UNWRITTEN) return;
    const slot = isAcknowledged ? ACKNOWLEDGED : REFUSED;
    words[record + slot] = this.offeredStamp;
    if (this.offeredStamp !== BROUGHT) return;
    const kept = this.brought.findOrAdd(page, line) + slot * DATA_WORDS;
    copyWords(this.offeredData, 0, this.brought.words, kept, DATA_WORDS);
  }

  /** Gives the data of the line's last acknowledged write. */
  recall(page: number, line: number, into: Line): void {
    this.dataOfSlot(page, line, this.stamps.find(page, line), ACKNOWLEDGED, into);
  }

  isRight(page: number, line: number, data: Line): boolean {
    const record = this.stamps.find(page, line);
    if (this.matches(page, line, record, ACKNOWLEDGED, data)) return true;
    const hasRefused = record !== NONE && this.stamps.words[record + REFUSED] !== UNWRITTEN;
    return hasRefused && this.matches(page, line, record, REFUSED, data);
  }

  private matches(page: number, line: number, record: number, slot: number, data: Line): boolean {
    if (record === NONE) return hasZeroData(data, 0);
    this.dataOfSlot(page, line, record, slot, this.expected);
    return hasSameData(data, this.expected);
  }

  private dataOfSlot(page: number, line: number, record: number, slot: number, into: Line): void {
    const stamp = record === NONE ? UNWRITTEN : this.stamps.words[record + slot];
    if (stamp === UNWRITTEN) into.fill(0, 0, DATA_WORDS);
    else if (stamp !== BROUGHT) this.dataOfStamp(stamp, into);
    else copyData(this.brought.words, this.brought.find(page, line) + slot * DATA_WORDS, into);
  }

  private dataOfStamp(stamp: number, into: Line): void {
    const base = streamWord(this.key, stamp);
    for (let word = 0; word < DATA_WORDS; word += 4) {
      into[word] = dataWord(base, word);
      into[word + 1] = dataWord(base, word + 1);
      into[word + 2] = dataWord(base, word + 2);
      into[word + 3] = dataWord(base, word + 3);
    }
  }
}

function dataWord(base: number, word: number): number {
  return mix((base + Math.imul(word, GOLDEN_STEP)) | 0);
}
