import { type Cells, countOnes, DATA_WORDS, type SramArena } from "../../../index.js";
import { fieldOf, xorField } from "./fields.js";
import { DATA_CELLS, type Patterns } from "./patterns.js";

/** More than flipping every cell of a line, so that a path flips a stuck cell only if all paths do. */
const STUCK_COST = 1024;

/** The sums of a path's costs stay within 576 times `STUCK_COST`, either way. */
const COST_BITS = 21;

/**
 * The free word's masks, and the Viterbi search among them. A state is the last `stateBits` bits of the word, the
 * oldest lowest. A step adds a bit above them, which makes a window, and then drops the oldest.
 */
export class Trellis {
  private readonly firstCell: Uint16Array;
  private readonly maskOfWindow: Uint16Array;
  private readonly onesIn: Uint8Array;
  /** By state, the cost of the best path to it: one half for even steps, and one for odd. */
  private readonly costs: Int32Array;
  /** By step and butterfly, the bit that the best path dropped: bit 0 for its low state, and bit 1 for its high. */
  private readonly dropped: Uint8Array;

  constructor(
    sram: SramArena,
    private readonly patterns: Patterns,
  ) {
    const { states, steps, generators, firstCell, maskOfWindow } = patterns;
    const onesIn = Uint8Array.from({ length: 1 << generators.length }, (_, bits) => countOnes(bits));
    this.firstCell = sram.constants("coset.firstCell", firstCell, { entries: steps + 1, fields: { cell: 10 } });
    this.maskOfWindow = sram.constants("coset.maskOfWindow", maskOfWindow, {
      entries: maskOfWindow.length,
      fields: { mask: generators.length },
    });
    this.onesIn = sram.constants("coset.onesIn", onesIn, { entries: onesIn.length, fields: { ones: 4 } });
    this.costs = sram.words("coset.costs", 2 * states, { entries: 2 * states, fields: { cost: COST_BITS } });
    this.dropped = sram.bytes("coset.dropped", (steps * states) / 2, { entries: steps * states, fields: { bit: 1 } });
  }

  /** XORs the data cells with the mask of the word in the check cells. It both encodes and decodes. */
  applyMask(cells: Cells): void {
    const { firstCell, maskOfWindow } = this;
    const { steps, stateBits } = this.patterns;
    for (let step = 0; step < steps; step++) {
      const mask = maskOfWindow[fieldOf(cells, DATA_CELLS + step, stateBits + 1)];
      xorField(cells, firstCell[step], firstCell[step + 1] - firstCell[step], mask);
    }
  }

  /**
   * Sets the check cells of `cells`, which has the data, to the word whose encoding flips the fewest of the `stuck`
   * cells in `old`, and among those the fewest of all.
   */
  search(cells: Cells, old: Cells, stuck: Cells): void {
    const { firstCell } = this;
    const { steps, stateBits } = this.patterns;
    this.start(fieldOf(old, DATA_CELLS, stateBits), fieldOf(stuck, DATA_CELLS, stateBits));
    for (let step = 0; step < steps; step++) {
      const first = firstCell[step];
      const width = firstCell[step + 1] - first;
      const newBit = DATA_CELLS + stateBits + step;
      const flipCost = 1 + STUCK_COST * fieldOf(stuck, newBit, 1);
      const costOfOne = fieldOf(old, newBit, 1) === 0 ? flipCost : -flipCost;
      const changes = fieldOf(cells, first, width) ^ fieldOf(old, first, width);
      this.advance(step, width, changes, fieldOf(stuck, first, width), costOfOne);
    }
    this.traceBack(cells);
  }

  private start(oldBits: number, stuckBits: number): void {
    for (let state = 0; state < this.patterns.states; state++) {
      this.costs[state] = countOnes(state ^ oldBits) + STUCK_COST * countOnes((state ^ oldBits) & stuckBits);
    }
  }

  /**
   * States 2b and 2b + 1 both lead to b and to b + half: a butterfly. Every pattern has both end bits of the window,
   * so its four branches flip either one set of cells or all the others, and one count serves them all.
   * `costOfOne` is what the new bit's own check cell costs as a one, beyond what it costs as a zero.
   */
  private advance(step: number, width: number, changes: number, stuck: number, costOfOne: number): void {
    const { costs, dropped, maskOfWindow, onesIn } = this;
    const { states } = this.patterns;
    const half = states >> 1;
    const from = (step & 1) * states;
    const to = states - from;
    const row = step * half;
    const all = (1 << width) - 1;
    const costOfAll = width + STUCK_COST * onesIn[stuck];
    for (let butterfly = 0; butterfly < half; butterfly++) {
      const flips = (maskOfWindow[2 * butterfly] ^ changes) & all;
      const straight = stuck === 0 ? onesIn[flips] : (onesIn[flips] + STUCK_COST * onesIn[flips & stuck]) | 0;
      const crossed = (costOfAll - straight) | 0;
      const even = costs[from + 2 * butterfly];
      const odd = costs[from + 2 * butterfly + 1];
      // What the path from the odd state costs more. Its sign selects, since a branch here could not be predicted.
      const lowExtra = (odd + crossed - even - straight) | 0;
      const highExtra = (odd + straight - even - crossed) | 0;
      costs[to + butterfly] = even + straight + (lowExtra & (lowExtra >> 31));
      costs[to + half + butterfly] = even + crossed + (highExtra & (highExtra >> 31)) + costOfOne;
      dropped[row + butterfly] = (lowExtra >>> 31) | ((highExtra >>> 31) << 1);
    }
  }

  private traceBack(cells: Cells): void {
    const { costs, dropped } = this;
    const { states, steps, stateBits } = this.patterns;
    const half = states >> 1;
    const last = (steps & 1) * states;
    let state = 0;
    for (let other = 1; other < states; other++) if (costs[last + other] < costs[last + state]) state = other;
    cells[DATA_WORDS] = 0;
    cells[DATA_WORDS + 1] = 0;
    xorField(cells, DATA_CELLS + steps, stateBits, state);
    for (let step = steps - 1; step >= 0; step--) {
      const butterfly = state & (half - 1);
      const bit = (dropped[step * half + butterfly] >> (state >> (stateBits - 1))) & 1;
      cells[DATA_WORDS + (step >> 5)] |= bit << step;
      state = 2 * butterfly + bit;
    }
  }
}
