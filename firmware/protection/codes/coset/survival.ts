import { CELL_WORDS, type Cells } from "../../../index.js";
import { CHECK_CELLS, DATA_CELLS, GENERATORS, type Patterns } from "./patterns.js";

const LINE_CELLS = DATA_CELLS + CHECK_CELLS;

/** Tells which stuck cells leave room for any data. It is for studies, and no part of the controller. */
export class Survival {
  /** By layout and cell: its pattern, and the bit of the word at which that starts. A layout's own cells have none. */
  private readonly patternOf: Uint8Array;
  private readonly lowestBitOf: Uint8Array;
  /** By bit of the word, the row of the elimination that starts there. */
  private readonly rowAt = new Uint8Array(CHECK_CELLS);

  constructor(private readonly patterns: Patterns) {
    const { layouts, strides, steps, firstPlace, freeBits } = patterns;
    this.patternOf = new Uint8Array(layouts * LINE_CELLS);
    this.lowestBitOf = new Uint8Array(layouts * LINE_CELLS);
    for (const [layout, stride] of strides.entries()) {
      const set = (cell: number, pattern: number, lowestBit: number): void => {
        this.patternOf[layout * LINE_CELLS + cell] = pattern;
        this.lowestBitOf[layout * LINE_CELLS + cell] = lowestBit;
      };
      for (let bit = 0; bit < freeBits; bit++) set(DATA_CELLS + bit, 1, bit);
      for (let step = 0; step < steps; step++) {
        for (let place = firstPlace[step]; place < firstPlace[step + 1]; place++) {
          set((place * stride) % DATA_CELLS, GENERATORS[place - firstPlace[step]], step);
        }
      }
    }
  }

  /** Whatever values the cells are stuck at, they allow a layout in which their patterns are linearly independent. */
  survives(stuck: Cells): boolean {
    const { layouts } = this.patterns;
    const stuckBits = this.patterns.layoutIn(stuck);
    for (let values = 0; values < layouts; values++) {
      if ((values & ~stuckBits) !== 0) continue;
      let layout = 0;
      while (layout < layouts && !((layout & stuckBits) === values && this.isIndependent(stuck, layout))) layout++;
      if (layout === layouts) return false;
    }
    return true;
  }

  private isIndependent(stuck: Cells, layout: number): boolean {
    this.rowAt.fill(0);
    for (let word = 0; word < CELL_WORDS; word++) {
      for (let left = stuck[word]; left !== 0; left &= left - 1) {
        const at = layout * LINE_CELLS + 32 * word + lowestOne(left);
        if (this.patternOf[at] !== 0 && !this.addRow(this.patternOf[at], this.lowestBitOf[at])) return false;
      }
    }
    return true;
  }

  /** Gaussian elimination. A row is kept from its lowest one on, and so never outgrows a window. */
  private addRow(pattern: number, lowestBit: number): boolean {
    const { rowAt } = this;
    let row = pattern;
    let bit = lowestBit;
    while (rowAt[bit] !== 0) {
      row ^= rowAt[bit];
      if (row === 0) return false;
      const zeros = lowestOne(row);
      row >>= zeros;
      bit += zeros;
    }
    rowAt[bit] = row;
    return true;
  }
}

function lowestOne(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
