import { type Cells, countOnes, DATA_WORDS } from "../../../index.js";

export const DATA_CELLS = 32 * DATA_WORDS;
export const CHECK_CELLS = 64;

/** The bits of the free word that a state of the trellis remembers. A window has one more. */
export const STATE_BITS = 6;
export const STATES = 1 << STATE_BITS;

/**
 * The patterns of the cells that share a window: the ten that have its two end bits and two of the five between.
 * A sum of patterns is zero only if its lowest bits cancel and its highest do, and any two of these differ in two bits
 * or more, so it takes four cells, check cells included, to make a dependent set. Few ones keep a retry cheap, since it
 * flips all the cells that have some bit of the word. The shared end bits also halve the search's work.
 */
export const GENERATORS = Array.from({ length: 2 * STATES }, (_, pattern) => pattern).filter(
  (pattern) => pattern > STATES && pattern % 2 === 1 && countOnes(pattern) === 4,
);

/**
 * By layout, the cells between one place in the trellis and the next. Odd, so that every cell gets a place, and in no
 * small ratio to one another, so that a cell has other neighbours in each.
 */
const STRIDES = [1, 27, 73, 119, 165, 211, 45, 183];

export const MOST_LAYOUTS = STRIDES.length;

/**
 * What each cell is stored XOR. The top check cells name a layout, and the others hold the free word. Under a layout,
 * place `p` is data cell `p * stride` mod 512. Step `s` has a run of 8 to 10 places, and the window of bits `s` to
 * `s + 6`. Every window lies inside the word, so no pattern is cut short at an end.
 */
export class Patterns {
  readonly freeBits: number;
  readonly steps: number;
  readonly strides: Uint8Array;
  /** By step, its first place, and then the end of the last. */
  readonly firstPlace: Uint16Array;
  /** By a window's value, what it XORs onto a step's places. */
  readonly maskOfWindow: Uint16Array;

  /** `layouts` is a power of two. */
  constructor(readonly layouts: number) {
    this.freeBits = CHECK_CELLS - (31 - Math.clz32(layouts));
    this.steps = this.freeBits - STATE_BITS;
    this.strides = Uint8Array.from(STRIDES.slice(0, layouts));
    this.firstPlace = Uint16Array.from({ length: this.steps + 1 }, (_, step) => (step * DATA_CELLS) / this.steps);
    this.maskOfWindow = Uint16Array.from({ length: 2 * STATES }, (_, window) =>
      GENERATORS.reduce((mask, generator, place) => mask | ((countOnes(generator & window) & 1) << place), 0),
    );
  }

  layoutIn(cells: Cells): number {
    return (cells[DATA_WORDS + 1] >>> (this.freeBits - 32)) & (this.layouts - 1);
  }
}
