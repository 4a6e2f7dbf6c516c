import { type Cells, type Geometry, NONE } from "../../hal/geometry.js";
import { Part } from "../../hal/pcm.js";
import { BlankCells } from "./cell-store.js";

const BLOCK_PAGE_BITS = 14;
const BLOCK_PAGES = 1 << BLOCK_PAGE_BITS;

/** A count for each line. */
export interface LineCounts {
  /** Gives the counts of each page that has been written, line by line, in one array that it reuses. */
  forEachWrittenPage(visit: (counts: Float64Array, page: number) => void): void;
}

/** Cells that keep no data, and so can count a run of writes at once. */
export interface BurstCounter {
  /** Counts a write to each of so many lines after the one programmed last, in its page. */
  countFollowing(lines: number): void;
}

/**
 * Counts the writes to each line's data cells, and keeps nothing else. Zeros that are written to it verify.
 * A count's low byte has a place of its own, and the rest is kept only where a line needs it, so that a large
 * device whose every page is written still fits.
 */
export class CountingCells extends BlankCells implements LineCounts, BurstCounter {
  private readonly linesPerPage: number;
  private readonly lowBytes: (Uint8Array | undefined)[];
  private readonly carries: (Uint32Array | undefined)[];
  /** By page: 0 if it was never written, 2 if a line of it has carried, and otherwise 1. */
  private readonly pageUse: Uint8Array;
  private lastPage = NONE;
  private lastLine = NONE;

  constructor({ pages, linesPerPage }: Geometry) {
    super();
    this.linesPerPage = linesPerPage;
    this.lowBytes = new Array(Math.ceil(pages / BLOCK_PAGES)).fill(undefined);
    this.carries = this.lowBytes.map(() => undefined);
    this.pageUse = new Uint8Array(pages);
  }

  override program(page: number, line: number, _from: Cells, part: Part): void {
    if (!(part & Part.data)) return;
    const block = this.lowBytes[page >> BLOCK_PAGE_BITS] ?? this.addBlock(page);
    this.pageUse[page] ||= 1;
    this.lastPage = page;
    this.lastLine = line;
    if (block[this.offsetOf(page) + line]++ === 0xff) this.carry(page, line);
  }

  countFollowing(lines: number): void {
    const { lastPage: page, lastLine } = this;
    const block = this.lowBytes[page >> BLOCK_PAGE_BITS] as Uint8Array;
    const offset = this.offsetOf(page);
    for (let line = lastLine + 1; line <= lastLine + lines; line++) {
      if (block[offset + line]++ === 0xff) this.carry(page, line);
    }
  }

  writesOf(page: number, line: number): number {
    const at = this.offsetOf(page) + line;
    const low = this.lowBytes[page >> BLOCK_PAGE_BITS]?.[at] ?? 0;
    return this.pageUse[page] === 2 ? low + 0x100 * this.carriesOf(page)[at] : low;
  }

  forEachWrittenPage(visit: (counts: Float64Array, page: number) => void): void {
    const counts = new Float64Array(this.linesPerPage);
    for (let page = 0; page < this.pageUse.length; page++) {
      if (this.pageUse[page] === 0) continue;
      for (let line = 0; line < counts.length; line++) counts[line] = this.writesOf(page, line);
      visit(counts, page);
    }
  }

  private carry(page: number, line: number): void {
    this.carriesOf(page)[this.offsetOf(page) + line]++;
    this.pageUse[page] = 2;
  }

  private carriesOf(page: number): Uint32Array {
    const block = page >> BLOCK_PAGE_BITS;
    this.carries[block] ??= new Uint32Array((this.lowBytes[block] as Uint8Array).length);
    return this.carries[block];
  }

  private offsetOf(page: number): number {
    return (page & (BLOCK_PAGES - 1)) * this.linesPerPage;
  }

  private addBlock(page: number): Uint8Array {
    const block = new Uint8Array(Math.min(BLOCK_PAGES, this.pageUse.length) * this.linesPerPage);
    this.lowBytes[page >> BLOCK_PAGE_BITS] = block;
    return block;
  }
}
