import { countOnes } from "../../../hal/bits.js";
import { type Cells, DATA_WORDS } from "../../../hal/geometry.js";
import { hasSameCells, isBlank } from "../../../hal/lines.js";
import type { SramArena } from "../../../hal/sram.js";
import { type ConstantCode, Decoded } from "./line-code.js";

/** A code word is 64 data bits, two buffer words, and the byte of the check cells that has its number. */
const CODE_WORDS = DATA_WORDS / 2;
const DATA_BITS = 64;

const ALL_BYTES = Array.from({ length: 256 }, (_, byte) => byte);

/**
 * The parity-check matrix of a Hsiao (72,64) code, a column for each data bit: all 56 bytes with three ones, then
 * the eight rotations of five ones in a row. A check bit's column has a single one. All columns differ and have
 * odd weight, so one error gives its own column as the syndrome, and two give an even weight that is no column.
 */
const COLUMNS = [
  ...ALL_BYTES.filter((byte) => countOnes(byte) === 3),
  ...ALL_BYTES.slice(0, 8).map((turn) => ((0x1f1f << turn) >> 8) & 0xff),
];

/** By a data byte's position in the code word and its value: its share of the check byte. */
const CHECK_OF_BYTE = Uint8Array.from({ length: 8 * 256 }, (_, index) => {
  let check = 0;
  for (let bit = 0; bit < 8; bit++) if ((index >> bit) & 1) check ^= COLUMNS[8 * (index >> 8) + bit];
  return check;
});

/** By syndrome: the data bit that is wrong, `DATA_BITS` for a check bit, or -1 if it is not a single error. */
const WRONG_BIT = Int8Array.from(ALL_BYTES, (syndrome) =>
  countOnes(syndrome) === 1 ? DATA_BITS : COLUMNS.indexOf(syndrome),
);

function declareTables(sram: SramArena): void {
  sram.constants("secded.checkOfByte", CHECK_OF_BYTE);
  sram.constants("secded.wrongBit", WRONG_BIT);
}

function computeCheck(cells: Cells, codeWord: number): number {
  const low = cells[2 * codeWord];
  const high = cells[2 * codeWord + 1];
  return (
    CHECK_OF_BYTE[low & 0xff] ^
    CHECK_OF_BYTE[0x100 | ((low >>> 8) & 0xff)] ^
    CHECK_OF_BYTE[0x200 | ((low >>> 16) & 0xff)] ^
    CHECK_OF_BYTE[0x300 | (low >>> 24)] ^
    CHECK_OF_BYTE[0x400 | (high & 0xff)] ^
    CHECK_OF_BYTE[0x500 | ((high >>> 8) & 0xff)] ^
    CHECK_OF_BYTE[0x600 | ((high >>> 16) & 0xff)] ^
    CHECK_OF_BYTE[0x700 | (high >>> 24)]
  );
}

function storedCheck(cells: Cells, codeWord: number): number {
  return (cells[DATA_WORDS + (codeWord >> 2)] >>> (8 * (codeWord & 3))) & 0xff;
}

/** The check bytes of the four code words from `first` on, as a word of the check cells holds them. */
function computeChecks(cells: Cells, first: number): number {
  return (
    computeCheck(cells, first) |
    (computeCheck(cells, first + 1) << 8) |
    (computeCheck(cells, first + 2) << 16) |
    (computeCheck(cells, first + 3) << 24)
  );
}

function encode(cells: Cells): void {
  cells[DATA_WORDS] = computeChecks(cells, 0);
  cells[DATA_WORDS + 1] = computeChecks(cells, 4);
}

function decode(cells: Cells): Decoded {
  // A line that was never written is all zeros, and that is a code word of any linear code.
  if (isBlank(cells)) return Decoded.clean;
  const isClean = cells[DATA_WORDS] === computeChecks(cells, 0) && cells[DATA_WORDS + 1] === computeChecks(cells, 4);
  return isClean ? Decoded.clean : correct(cells);
}

function correct(cells: Cells): Decoded {
  let result: Decoded = Decoded.clean;
  for (let codeWord = 0; codeWord < CODE_WORDS; codeWord++) {
    const syndrome = computeCheck(cells, codeWord) ^ storedCheck(cells, codeWord);
    if (syndrome === 0) continue;
    const bit = WRONG_BIT[syndrome];
    if (bit < 0) return Decoded.damaged;
    if (bit < DATA_BITS) cells[2 * codeWord + (bit >> 5)] ^= 1 << bit;
    result = Decoded.corrected;
  }
  return result;
}

/** Counts wrong cells directly. Decoding would not do: it can mistake three errors for one. */
function accepts(written: Cells, readBack: Cells): boolean {
  return hasSameCells(written, readBack) || wrongCellsInWorstWord(written, readBack) <= 1;
}

export function wrongCellsInWorstWord(written: Cells, readBack: Cells): number {
  let worst = 0;
  for (let codeWord = 0; codeWord < CODE_WORDS; codeWord++) {
    const wrongCells =
      countOnes(written[2 * codeWord] ^ readBack[2 * codeWord]) +
      countOnes(written[2 * codeWord + 1] ^ readBack[2 * codeWord + 1]) +
      countOnes(storedCheck(written, codeWord) ^ storedCheck(readBack, codeWord));
    worst = Math.max(worst, wrongCells);
  }
  return worst;
}

/** Corrects one error, and detects two, in each 8-byte word with its 8 check cells. */
export const SECDED = { encode, decode, accepts, declareTables } satisfies ConstantCode;
