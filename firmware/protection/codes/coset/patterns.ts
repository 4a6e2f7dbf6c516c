import { countOnes, DATA_WORDS } from "../../../index.js";

export const DATA_CELLS = 32 * DATA_WORDS;
export const FREE_BITS = 64;

/**
 * By the states of the trellis, the patterns of the cells that share a window, in the cells' order.
 */
const GENERATORS: Readonly<Record<number, readonly number[]>> = {
  64: [0x43, 0x45, 0x49, 0x57, 0x5b, 0x61, 0x6d, 0x73, 0x79],
};

export const DEFAULT_COSET_STATES = 64;
export const COSET_STATES = Object.keys(GENERATORS).map(Number);

/**
 * Which bits of the free word each data cell is stored XOR. Step `s` has a run of neighbouring cells, and the window
 * of bits `s` to `s + stateBits`. Every window lies inside the word, so no pattern is cut short at an end.
 */
export class Patterns {
  readonly states: number;
  readonly stateBits: number;
  readonly steps: number;
  /** By step, its first data cell, and then the end of the last. */
  readonly firstCell: Uint16Array;
  /** By a window's value, what it XORs onto a step's cells. */
  readonly maskOfWindow: Uint16Array;

  /** Each generator has the lowest and the highest bit of the window, which the search relies on. */
  constructor(
    readonly generators: readonly number[],
    readonly freeBits = FREE_BITS,
    dataCells = DATA_CELLS,
  ) {
    this.stateBits = 31 - Math.clz32(generators[0]);
    this.states = 1 << this.stateBits;
    this.steps = freeBits - this.stateBits;
    this.firstCell = Uint16Array.from({ length: this.steps + 1 }, (_, step) => (step * dataCells) / this.steps);
    this.maskOfWindow = Uint16Array.from({ length: 2 * this.states }, (_, window) =>
      generators.reduce((mask, generator, cell) => mask | ((countOnes(generator & window) & 1) << cell), 0),
    );
  }
}

export function patternsFor(states: number): Patterns {
  return new Patterns(GENERATORS[states]);
}
