import { lowestOne } from "../../../hal/bits.js";
import { type Cells, DATA_WORDS } from "../../../hal/geometry.js";
import { Part } from "../../../hal/pcm.js";
import { Decoded, type LineCode, Repair } from "./line-code.js";

// Error-correcting pointers. Each half of the check cells has three entries: nine bits that name a data cell, and
// one that stands in for it. The two bits left in each half count the entries in use there. A later entry
// overrides an earlier one, which is how a stuck check cell is itself corrected.

export const ECP_POINTERS = 6;

const PER_HALF = ECP_POINTERS / 2;
const ENTRY_BITS = 10;
const CELL_MASK = 0x1ff;
const VALUE_SHIFT = 9;
const COUNT_SHIFT = PER_HALF * ENTRY_BITS;

function isUsed(cells: Cells, entry: number): boolean {
  return entry % PER_HALF < cells[wordOf(entry)] >>> COUNT_SHIFT;
}

function wordOf(entry: number): number {
  return DATA_WORDS + (entry < PER_HALF ? 0 : 1);
}

function shiftOf(entry: number): number {
  return (entry % PER_HALF) * ENTRY_BITS;
}

function cellOf(cells: Cells, entry: number): number {
  return (cells[wordOf(entry)] >>> shiftOf(entry)) & CELL_MASK;
}

/** Points an entry at a cell, with the value that the line's data has there. */
function point(cells: Cells, entry: number, cell: number): void {
  const bits = cell | (((cells[cell >> 5] >>> cell) & 1) << VALUE_SHIFT);
  const word = wordOf(entry);
  cells[word] = (cells[word] & ~(((1 << ENTRY_BITS) - 1) << shiftOf(entry))) | (bits << shiftOf(entry));
}

/** A data word as read, with the entries of `pointers` applied. */
function corrected(stored: number, word: number, pointers: Cells): number {
  let value = stored;
  for (let entry = 0; entry < ECP_POINTERS; entry++) {
    const cell = cellOf(pointers, entry);
    if (cell >> 5 !== word || !isUsed(pointers, entry)) continue;
    const bit = (pointers[wordOf(entry)] >>> (shiftOf(entry) + VALUE_SHIFT)) & 1;
    value = (value & ~(1 << cell)) | (bit << cell);
  }
  return value;
}

function decode(cells: Cells): Decoded {
  if ((cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0) {
    for (let word = 0; word < DATA_WORDS; word++) cells[word] = corrected(cells[word], word, cells);
  }
  return Decoded.unchecked;
}

/** Every cell that is wrong has an entry already, so there is no new fault to try the write again for. */
function accepts(written: Cells, readBack: Cells): boolean {
  for (let word = 0; word < DATA_WORDS; word++) {
    let wrong = written[word] ^ readBack[word];
    for (let entry = 0; entry < ECP_POINTERS && wrong !== 0; entry++) {
      if (isUsed(readBack, entry) && cellOf(readBack, entry) >> 5 === word) wrong &= ~(1 << cellOf(readBack, entry));
    }
    if (wrong !== 0) return false;
  }
  return true;
}

/** Only the first round renews the entries' values. One that is wrong after that is stuck, and gets overridden. */
function repair(written: Cells, readBack: Cells, round: number): Repair {
  written[DATA_WORDS] = readBack[DATA_WORDS];
  written[DATA_WORDS + 1] = readBack[DATA_WORDS + 1];
  let nextEntry = 0;
  for (let entry = 0; entry < ECP_POINTERS; entry++) {
    if (!isUsed(written, entry)) continue;
    nextEntry = entry + 1;
    if (round === 0) point(written, entry, cellOf(written, entry));
  }
  for (let word = 0; word < DATA_WORDS; word++) {
    const stored = nextEntry === 0 ? readBack[word] : corrected(readBack[word], word, written);
    for (let wrong = stored ^ written[word]; wrong !== 0; wrong &= wrong - 1) {
      if (nextEntry === ECP_POINTERS) return Repair.impossible;
      point(written, nextEntry, 32 * word + lowestOne(wrong));
      written[wordOf(nextEntry++)] += 1 << COUNT_SHIFT;
    }
  }
  const isUnchanged =
    written[DATA_WORDS] === readBack[DATA_WORDS] && written[DATA_WORDS + 1] === readBack[DATA_WORDS + 1];
  return isUnchanged ? Repair.unneeded : Repair.checkCells;
}

/** Stands in for up to six stuck cells a line. It cannot see a transient flip. */
export const ECP: LineCode = { part: Part.data, encode: () => {}, decode, accepts, repair };
