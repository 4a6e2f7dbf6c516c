import { copyWords, countOnes } from "../../hal/bits.js";
import { CELL_WORDS, type Cells, DATA_WORDS, NONE } from "../../hal/geometry.js";
import { Part } from "../../hal/pcm.js";
import { SparseLines } from "../sparse-lines.js";
import type { CellStore } from "./cell-store.js";

const WORD_CELLS = 32;

/** The share of its cells that a word flips when random data is written: the mean of min(d, 32 - d) over 32. */
export const FLIP_N_WRITE_SHARE = ((): number => {
  let chance = 2 ** -WORD_CELLS;
  let flips = 0;
  for (let differing = 0; differing <= WORD_CELLS; differing++) {
    flips += chance * Math.min(differing, WORD_CELLS - differing);
    chance *= (WORD_CELLS - differing) / (differing + 1);
  }
  return flips / WORD_CELLS;
})();

/**
 * Flip-N-Write, inside the PCM chips: a 32-bit data word is stored inverted if that changes fewer cells. Each word
 * has one more cell to say so, and those are taken not to wear.
 */
export class FlipNWrite implements CellStore {
  /** By line, a bit for each word that is stored inverted. */
  private readonly flags: SparseLines;
  private readonly stored = new Int32Array(CELL_WORDS);

  constructor(
    private readonly cells: CellStore,
    linesPerPage: number,
  ) {
    this.flags = new SparseLines(1, linesPerPage);
  }

  read(page: number, line: number, into: Cells): void {
    this.cells.read(page, line, into);
    const record = this.flags.find(page, line);
    const flags = record === NONE ? 0 : this.flags.words[record];
    for (let word = 0; word < DATA_WORDS; word++) into[word] ^= -((flags >> word) & 1);
  }

  remember(page: number, line: number): () => void {
    const record = this.flags.findOrAdd(page, line);
    const flags = this.flags.words[record];
    const restoreCells = this.cells.remember?.(page, line);
    return () => {
      this.flags.words[record] = flags;
      restoreCells?.();
    };
  }

  program(page: number, line: number, from: Cells, part: Part): void {
    const { stored } = this;
    this.cells.read(page, line, stored);
    let flags = 0;
    for (let word = 0; word < DATA_WORDS; word++) {
      const inverts = part !== Part.rawData && countOnes(stored[word] ^ from[word]) > WORD_CELLS / 2;
      stored[word] = inverts ? ~from[word] : from[word];
      if (inverts) flags |= 1 << word;
    }
    copyWords(from, DATA_WORDS, stored, DATA_WORDS, CELL_WORDS - DATA_WORDS);
    this.cells.program(page, line, stored, part);
    if (part === Part.check) return;
    const record = this.flags.findOrAdd(page, line);
    this.flags.words[record] = flags;
  }
}
