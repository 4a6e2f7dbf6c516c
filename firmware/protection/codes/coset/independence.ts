import { CELL_WORDS, type Cells } from "../../../index.js";
import { DATA_CELLS, FREE_BITS, type Patterns } from "./patterns.js";

/**
 * Returns a test of whether stuck cells' patterns are linearly independent, so that some word fits any data. It is
 * Gaussian elimination in which each row is kept from its lowest bit on, and so never outgrows a window.
 */
export function independenceTest({ steps, firstCell, generators }: Patterns): (stuck: Cells) => boolean {
  // A check cell's pattern is its own bit of the word.
  const patternOf = new Uint16Array(DATA_CELLS + FREE_BITS).fill(1);
  const lowestBitOf = Uint8Array.from(patternOf, (_, cell) => Math.max(cell - DATA_CELLS, 0));
  for (let step = 0; step < steps; step++) {
    patternOf.set(generators.slice(0, firstCell[step + 1] - firstCell[step]), firstCell[step]);
    lowestBitOf.fill(step, firstCell[step], firstCell[step + 1]);
  }
  const rowAt = new Uint16Array(FREE_BITS);

  const addRow = (cell: number): boolean => {
    let bit = lowestBitOf[cell];
    let row = patternOf[cell];
    while (rowAt[bit] !== 0) {
      row ^= rowAt[bit];
      if (row === 0) return false;
      const zeros = lowestOne(row);
      row >>= zeros;
      bit += zeros;
    }
    rowAt[bit] = row;
    return true;
  };

  return (stuck) => {
    rowAt.fill(0);
    for (let word = 0; word < CELL_WORDS; word++) {
      for (let left = stuck[word]; left !== 0; left &= left - 1) if (!addRow(32 * word + lowestOne(left))) return false;
    }
    return true;
  };
}

function lowestOne(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
