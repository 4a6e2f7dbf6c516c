import { differingBytes, vectorHalf } from "../../../firmware/protection/repram/fault-vector.js";
import { countOnes } from "../../../hal/bits.js";
import { CELL_WORDS, CHECK_WORDS } from "../../../hal/geometry.js";
import type { Tables } from "./tables.js";

/** Some of a page's bytes, laid out as its fault vectors are: two words a line, with a bit for each byte. */
export type ByteSet = Int32Array;

const NO_CELLS = new Int32Array(CELL_WORDS);

/** The bytes that the page's check cells mark. */
export function markedBytes(tables: Tables, page: number): ByteSet {
  const marked = new Int32Array(tables.linesPerPage * CHECK_WORDS);
  const cells = new Int32Array(CELL_WORDS);
  for (let line = 0; line < tables.linesPerPage; line++) {
    tables.cells(page, line, cells);
    for (let half = 0; half < CHECK_WORDS; half++) marked[line * CHECK_WORDS + half] = vectorHalf(cells, half);
  }
  return marked;
}

/** The bytes that have a stuck cell, and those whose check cell is stuck. */
export function stuckBytes(tables: Tables, page: number): { inData: ByteSet; inCheck: ByteSet } {
  const inData = new Int32Array(tables.linesPerPage * CHECK_WORDS);
  const inCheck = new Int32Array(inData.length);
  const stuck = new Int32Array(CELL_WORDS);
  for (let line = 0; line < tables.linesPerPage; line++) {
    tables.stuckCells(page, line, stuck);
    for (let half = 0; half < CHECK_WORDS; half++) {
      inData[line * CHECK_WORDS + half] = differingBytes(stuck, NO_CELLS, half);
      inCheck[line * CHECK_WORDS + half] = vectorHalf(stuck, half);
    }
  }
  return { inData, inCheck };
}

export function sizeOf(bytes: ByteSet): number {
  return bytes.reduce((sum, word) => sum + countOnes(word), 0);
}

export function without(bytes: ByteSet, others: ByteSet): ByteSet {
  return bytes.map((word, index) => word & ~others[index]);
}

/** No position is in two of the sets. */
export function areCompatible(...sets: readonly ByteSet[]): boolean {
  return sets.every((one, index) =>
    sets.slice(index + 1).every((other) => one.every((word, at) => (word & other[at]) === 0)),
  );
}
