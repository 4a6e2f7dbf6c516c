import { type Cells, countOnes, DATA_WORDS, type SramArena } from "../../../index.js";
import { DATA_CELLS, GENERATORS, type Patterns, STATE_BITS, STATES } from "./patterns.js";

/** What flipping a stuck cell costs beyond a sound one's 1. It is more than all the cells of a line together. */
export const STUCK_COST = 1024;

/** No path costs more than 576 stuck cells do. */
const COST_BITS = 20;

const BUTTERFLIES = STATES / 2;

/**
 * The free word's masks, and the Viterbi search among them. A state is the last six bits of the word, the oldest
 * lowest. A step adds a bit above them, which makes a window, and then drops the oldest.
 */
export class Trellis {
  private readonly strides: Uint8Array;
  private readonly firstPlace: Uint16Array;
  private readonly maskOfWindow: Uint16Array;
  private readonly onesIn: Uint8Array;
  /** By state, the cost of the best path to it: one half for even steps, and one for odd. */
  private readonly costs: Int32Array;
  /** By step, two words with a bit for each state: the bit that the best path to it dropped. */
  private readonly dropped: Int32Array;

  constructor(
    sram: SramArena,
    private readonly patterns: Patterns,
  ) {
    const declare = <Table extends Uint8Array | Uint16Array>(name: string, table: Table, bits: number): Table =>
      sram.constants(`coset.${name}`, table, { entries: table.length, fields: { value: bits } });
    const onesIn = Uint8Array.from({ length: 1 << GENERATORS.length }, (_, bits) => countOnes(bits));
    this.strides = declare("strides", patterns.strides, 8);
    this.firstPlace = declare("firstPlace", patterns.firstPlace, 10);
    this.maskOfWindow = declare("maskOfWindow", patterns.maskOfWindow, GENERATORS.length);
    this.onesIn = declare("onesIn", onesIn, 4);
    this.costs = sram.words("coset.costs", 2 * STATES, { entries: 2 * STATES, fields: { cost: COST_BITS } });
    this.dropped = sram.words("coset.dropped", 2 * patterns.steps, {
      entries: patterns.steps,
      fields: { bits: STATES },
    });
  }

  /** XORs the data cells with the mask that the check cells name. It both encodes and decodes. */
  applyMask(cells: Cells): void {
    const { firstPlace, maskOfWindow, patterns } = this;
    const stride = this.strides[patterns.layoutIn(cells)];
    let state = cells[DATA_WORDS] & (STATES - 1);
    let cell = 0;
    for (let step = 0; step < patterns.steps; step++) {
      const window = state | (bitOf(cells, DATA_CELLS + STATE_BITS + step) << STATE_BITS);
      let mask = maskOfWindow[window];
      for (let left = firstPlace[step + 1] - firstPlace[step]; left > 0; left--) {
        cells[cell >> 5] ^= (mask & 1) << cell;
        mask >>= 1;
        cell = (cell + stride) & (DATA_CELLS - 1);
      }
      state = window >> 1;
    }
  }

  /**
   * Sets the check cells of `cells`, which has the data, to `layout` and to the word whose encoding costs least to
   * program over `old`. Returns that cost, which is below `STUCK_COST` if it leaves the `stuck` cells alone.
   */
  search(cells: Cells, old: Cells, stuck: Cells, layout: number): number {
    const { firstPlace, patterns } = this;
    const stride = this.strides[layout];
    const layoutCost = costOf(layout ^ patterns.layoutIn(old), patterns.layoutIn(stuck));
    for (let state = 0; state < STATES; state++) {
      this.costs[state] = layoutCost + costOf((state ^ old[DATA_WORDS]) & (STATES - 1), stuck[DATA_WORDS]);
    }
    let cell = 0;
    for (let step = 0; step < patterns.steps; step++) {
      const width = firstPlace[step + 1] - firstPlace[step];
      let changes = 0;
      let stuckPlaces = 0;
      for (let place = 0; place < width; place++) {
        changes |= (bitOf(cells, cell) ^ bitOf(old, cell)) << place;
        stuckPlaces |= bitOf(stuck, cell) << place;
        cell = (cell + stride) & (DATA_CELLS - 1);
      }
      const checkCell = DATA_CELLS + STATE_BITS + step;
      const flipCost = 1 + STUCK_COST * bitOf(stuck, checkCell);
      const costOfZero = flipCost * bitOf(old, checkCell);
      this.advance(step, width, changes, stuckPlaces, costOfZero, flipCost - costOfZero);
    }
    return this.traceBack(cells, layout);
  }

  /**
   * States 2b and 2b + 1 both lead to b and to b + 32: a butterfly. Every pattern has both end bits of the window, so
   * its four branches flip either one set of the step's cells or all the others, and one count serves them all.
   * `changes` are the places where the data differs from the cells. The last two costs are the new bit's own cell's.
   */
  private advance(step: number, width: number, changes: number, stuck: number, ofZero: number, ofOne: number): void {
    const { costs, maskOfWindow, onesIn } = this;
    const from = (step & 1) * STATES;
    const to = STATES - from;
    const places = (1 << width) - 1;
    const costOfAll = width + STUCK_COST * onesIn[stuck];
    let lowDropped = 0;
    let highDropped = 0;
    for (let butterfly = 0; butterfly < BUTTERFLIES; butterfly++) {
      const flips = (maskOfWindow[2 * butterfly] ^ changes) & places;
      const straight = stuck === 0 ? onesIn[flips] : onesIn[flips] + STUCK_COST * onesIn[flips & stuck];
      const crossed = costOfAll - straight;
      const even = costs[from + 2 * butterfly];
      const odd = costs[from + 2 * butterfly + 1];
      // What the path from the odd state costs more. Its sign selects, since a branch here could not be predicted.
      const lowExtra = (odd + crossed - even - straight) | 0;
      const highExtra = (odd + straight - even - crossed) | 0;
      costs[to + butterfly] = even + straight + (lowExtra & (lowExtra >> 31)) + ofZero;
      costs[to + BUTTERFLIES + butterfly] = even + crossed + (highExtra & (highExtra >> 31)) + ofOne;
      lowDropped |= (lowExtra >>> 31) << butterfly;
      highDropped |= (highExtra >>> 31) << butterfly;
    }
    this.dropped[2 * step] = lowDropped;
    this.dropped[2 * step + 1] = highDropped;
  }

  private traceBack(cells: Cells, layout: number): number {
    const { costs, dropped } = this;
    const { steps } = this.patterns;
    const last = (steps & 1) * STATES;
    let best = 0;
    for (let state = 1; state < STATES; state++) if (costs[last + state] < costs[last + best]) best = state;
    cells[DATA_WORDS] = 0;
    cells[DATA_WORDS + 1] = ((layout << STATE_BITS) | best) << (steps - 32);
    for (let step = steps - 1, state = best; step >= 0; step--) {
      const bit = bitOf(dropped, step * STATES + state);
      cells[DATA_WORDS + (step >> 5)] |= bit << step;
      state = (2 * state + bit) & (STATES - 1);
    }
    return costs[last + best];
  }
}

function bitOf(words: Int32Array, bit: number): number {
  return (words[bit >> 5] >>> bit) & 1;
}

function costOf(flips: number, stuck: number): number {
  return countOnes(flips) + STUCK_COST * countOnes(flips & stuck);
}
