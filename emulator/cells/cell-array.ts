import { copyWords } from "../../hal/bits.js";
import { CELL_WORDS, type Cells, DATA_WORDS, type Geometry, NONE } from "../../hal/geometry.js";
import { copyCells } from "../../hal/lines.js";
import { Part } from "../../hal/pcm.js";
import { saveWords } from "../saved-words.js";
import type { CellSettings } from "../settings.js";
import { SparseLines } from "../sparse-lines.js";
import type { CellStore } from "./cell-store.js";
import { createMortality, type Mortality } from "./mortality.js";
import { Wear, type WriteCounts } from "./wear.js";

/** Pages that start out used. Many pages may share an image, and a line is copied only when it is first changed. */
export interface PageImages {
  /** By page: its image's number, or `NONE` for a fresh page. */
  readonly imageOfPage: Int16Array;
  /** By image and line, `CELL_WORDS` each: the cells' values, and which of them are stuck. */
  readonly values: Int32Array;
  readonly stuck: Int32Array;
}

// A line's record is its cells, then these.
const DATA_WRITES = CELL_WORDS;
const CHECK_WRITES = CELL_WORDS + 1;
const WRITES_UNTIL_REVIEW = CELL_WORDS + 2;
/** The line's record in `stuckMasks`, or 0 while no cell is stuck. */
const STUCK_MASK = CELL_WORDS + 3;
const RECORD_WORDS = CELL_WORDS + 4;

const FRESH_LINE = new Int32Array(CELL_WORDS);

/** Real bytes on cells that wear and stick. The fault controls here are out of the firmware's reach. */
export class CellArray implements CellStore, WriteCounts {
  readonly wear: Wear;
  readonly mortality: Mortality;
  readonly lines: SparseLines;
  /** Told of each line in which wear has just stuck a cell. */
  onDeath: ((page: number, line: number) => void) | undefined = undefined;

  private readonly linesPerPage: number;
  private readonly stuckMasks: SparseLines;
  private readonly flipped = new Int32Array(CELL_WORDS);
  private lastFlips: Int32Array | undefined = undefined;
  private readonly dead = new Int32Array(CELL_WORDS);

  constructor(
    settings: CellSettings,
    geometry: Geometry,
    seed: number,
    private readonly images?: PageImages,
  ) {
    this.linesPerPage = geometry.linesPerPage;
    this.lines = new SparseLines(RECORD_WORDS, this.linesPerPage);
    this.stuckMasks = new SparseLines(CELL_WORDS, this.linesPerPage);
    this.wear = new Wear(settings, geometry, this);
    this.mortality = createMortality(settings, this.linesPerPage, seed, this.wear);
  }

  read(page: number, line: number, into: Cells): void {
    const record = this.lines.find(page, line);
    if (record !== NONE) {
      copyCells(this.lines.words, record, into);
      return;
    }
    const image = this.imageOffset(page, line);
    if (this.images && image !== NONE) copyCells(this.images.values, image, into);
    else copyCells(FRESH_LINE, 0, into);
  }

  program(page: number, line: number, from: Cells, part: Part): void {
    const record = this.recordOf(page, line);
    const words = this.lines.words;
    if (part === Part.both && words[record + STUCK_MASK] === 0 && !this.wear.flips) {
      words.set(from, record);
    } else {
      const differs = this.flipLiveCells(record, from, part);
      if (this.wear.flips && !differs) this.wear.flips.unchangedWrites++;
      this.lastFlips?.set(this.flipped);
      this.wear.flips?.add(page, line, this.flipped);
    }
    this.countWrite(page, line, record, part);
  }

  remember(page: number, line: number): () => void {
    const record = this.recordOf(page, line);
    const held = saveWords(this.lines.words, record, CELL_WORDS);
    return () => this.lines.words.set(held, record);
  }

  /** For cells that have not been worn yet: wear follows the flips that really happen, whatever the settings said. */
  wearByFlips(): void {
    this.wear.followFlips();
    // Faults may have given lines their records, whose reviews were planned for slower wear.
    for (const record of this.lines.allRecords()) this.lines.words[record + WRITES_UNTIL_REVIEW] = 1;
  }

  /** From now on `takeLastFlips` answers, if wear follows the real flips. */
  keepLastFlips(): void {
    if (this.wear.flips) this.lastFlips = new Int32Array(CELL_WORDS);
  }

  /** The cells that the last write flipped, or none if they have been taken already. */
  takeLastFlips(): Int32Array | undefined {
    const flipped = this.lastFlips?.slice();
    this.lastFlips?.fill(0);
    return flipped;
  }

  /** Wears a line as an earlier write did, and changes no value. */
  wearAgain(page: number, line: number, part: Part, flipped: Int32Array | undefined): void {
    if (flipped) this.wear.flips?.add(page, line, flipped.slice());
    this.countWrite(page, line, this.recordOf(page, line), part);
  }

  writesOf(page: number, line: number, ofCheckCells = false): number {
    const record = this.lines.find(page, line);
    return record === NONE ? 0 : this.lines.words[record + (ofCheckCells ? CHECK_WRITES : DATA_WRITES)] >>> 0;
  }

  /** Sticks the cells of a line that wear has used up. Writes do this by themselves; skipped wear needs the call. */
  review(page: number, line: number): void {
    const record = this.recordOf(page, line);
    const { dead } = this;
    dead.fill(0);
    this.lines.words[record + WRITES_UNTIL_REVIEW] = this.wear.writesToTake(this.mortality.review(page, line, dead));
    let newlyDead = 0;
    for (let word = 0; word < CELL_WORDS; word++) {
      if (dead[word] === 0) continue;
      const mask = this.stuckMaskOf(page, line, record);
      newlyDead |= dead[word] & ~this.stuckMasks.words[mask + word];
      this.stuckMasks.words[mask + word] |= dead[word];
    }
    if (newlyDead !== 0) this.onDeath?.(page, line);
  }

  /** Fills `into` with a one for each cell of the line that is stuck. */
  readStuck(page: number, line: number, into: Cells): void {
    const record = this.recordOf(page, line);
    const mask = this.lines.words[record + STUCK_MASK];
    copyCells(mask === 0 ? FRESH_LINE : this.stuckMasks.words, mask, into);
  }

  /** For a run that will use every line: with a page's lines side by side, the host's cache serves them better. */
  allocateInOrder(pages: number): void {
    for (let page = 0; page < pages; page++) {
      for (let line = 0; line < this.linesPerPage; line++) this.stuckMaskOf(page, line, this.recordOf(page, line));
    }
  }

  /** Sticks a cell at the value that it holds. */
  stick(page: number, line: number, cell: number): void {
    const mask = this.stuckMaskOf(page, line, this.recordOf(page, line));
    this.stuckMasks.words[mask + (cell >> 5)] |= 1 << cell;
  }

  /** Changes a cell's value at rest, stuck or not, with no wear. */
  flip(page: number, line: number, cell: number): void {
    const record = this.recordOf(page, line);
    this.lines.words[record + (cell >> 5)] ^= 1 << cell;
  }

  private countWrite(page: number, line: number, record: number, part: Part): void {
    const words = this.lines.words;
    if (part & Part.data) words[record + DATA_WRITES]++;
    if (part & Part.check) words[record + CHECK_WRITES]++;
    if (--words[record + WRITES_UNTIL_REVIEW] === 0) this.review(page, line);
  }

  /** Returns whether any cell, stuck or not, was asked to change. */
  private flipLiveCells(record: number, from: Cells, part: Part): boolean {
    const first = part & Part.data ? 0 : DATA_WORDS;
    const end = part & Part.check ? CELL_WORDS : DATA_WORDS;
    const words = this.lines.words;
    const mask = words[record + STUCK_MASK];
    let anyDifference = 0;
    for (let word = 0; word < CELL_WORDS; word++) {
      const stuck = mask === 0 ? 0 : this.stuckMasks.words[mask + word];
      const difference = word >= first && word < end ? words[record + word] ^ from[word] : 0;
      words[record + word] ^= difference & ~stuck;
      this.flipped[word] = difference & ~stuck;
      anyDifference |= difference;
    }
    return anyDifference !== 0;
  }

  private recordOf(page: number, line: number): number {
    const record = this.lines.find(page, line);
    return record === NONE ? this.addRecord(page, line) : record;
  }

  private addRecord(page: number, line: number): number {
    const record = this.lines.add(page, line);
    this.lines.words[record + WRITES_UNTIL_REVIEW] = this.wear.writesToTake(this.mortality.leastEndurance(page));
    const image = this.imageOffset(page, line);
    if (this.images && image !== NONE) {
      copyWords(this.images.values, image, this.lines.words, record, CELL_WORDS);
      const mask = this.stuckMaskOf(page, line, record);
      copyWords(this.images.stuck, image, this.stuckMasks.words, mask, CELL_WORDS);
    }
    return record;
  }

  private stuckMaskOf(page: number, line: number, record: number): number {
    this.lines.words[record + STUCK_MASK] ||= this.stuckMasks.add(page, line);
    return this.lines.words[record + STUCK_MASK];
  }

  private imageOffset(page: number, line: number): number {
    const image = this.images ? this.images.imageOfPage[page] : NONE;
    return image === NONE ? NONE : (image * this.linesPerPage + line) * CELL_WORDS;
  }
}
