import { type Cells, countOnes, DATA_WORDS, type Hal, NONE } from "chalco/firmware";

// A BCH code over GF(2^10) that corrects six wrong cells in a line and detects seven. Cell `i` is the coefficient of
// x^(571 - i): the data come first, then a remainder of 60 cells. One parity cell follows, and three cells are unused.

export const CORRECTABLE_CELLS = 6;
export const CHECK_CELLS = 61;

const REMAINDER_CELLS = 60;
const CODE_CELLS = 32 * DATA_WORDS + REMAINDER_CELLS;
const [LOW, HIGH] = [DATA_WORDS, DATA_WORDS + 1];
const PARITY_SHIFT = REMAINDER_CELLS - 32;
const HIGH_CELLS = (2 << PARITY_SHIFT) - 1;
const SYNDROMES = 2 * CORRECTABLE_CELLS;

/** The field's elements but zero are the powers of a root of x^10 + x^3 + 1. */
const ORDER = 1023;
const POWERS = new Uint16Array(ORDER);
const LOGARITHMS = new Uint16Array(ORDER + 1);
for (let exponent = 0, power = 1; exponent < ORDER; exponent++, power = (power << 1) ^ (power & 0x200 ? 0x409 : 0)) {
  POWERS[exponent] = power;
  LOGARITHMS[power] = exponent;
}

/** For each byte, the two words that it adds to a remainder, as in a CRC. */
const REMAINDERS = byteRemainders();

/** `element` times the root to the power of `exponent`. */
function scaled(element: number, exponent: number): number {
  return element === 0 ? 0 : POWERS[(LOGARITHMS[element] + exponent) % ORDER];
}

function product(first: number, second: number): number {
  return second === 0 ? 0 : scaled(first, LOGARITHMS[second]);
}

function byteRemainders(): Int32Array {
  // The generator, highest degree first, has the first twelve powers as roots, and with each root its square.
  let generator = [1];
  for (let odd = 1; odd < SYNDROMES; odd += 2) {
    for (let squarings = 0; squarings < 10; squarings++) {
      generator = [...generator, 0].map((term, at) => term ^ scaled(generator[at - 1] ?? 0, odd << squarings));
    }
  }
  const taps = generator.slice(1).reduce((bits, term, at) => bits | (BigInt(term) << BigInt(at)), 0n);
  const table = new Int32Array(2 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let remainder = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >> 1n) ^ (remainder & 1n ? taps : 0n);
    table.set([Number(remainder & 0xffffffffn), Number(remainder >> 32n)], 2 * byte);
  }
  return table;
}

function parityOf(cells: Cells): number {
  let folded = cells[HIGH] & HIGH_CELLS;
  for (let word = 0; word < HIGH; word++) folded ^= cells[word];
  return countOnes(folded) & 1;
}

/** In how many of the code's cells two lines differ. */
export function distance(first: Cells, second: Cells): number {
  let cells = countOnes((first[HIGH] ^ second[HIGH]) & HIGH_CELLS);
  for (let word = 0; word < HIGH; word++) cells += countOnes(first[word] ^ second[word]);
  return cells;
}

export class BchCode {
  private readonly remainder: Int32Array;
  private readonly syndromes: Uint16Array;
  /** Polynomials, lowest degree first. The locator has a root for each wrong cell. */
  private readonly locator: Uint16Array;
  private readonly correction: Uint16Array;

  constructor({ sram, monitor }: Hal) {
    sram.constants("bch.powers", POWERS, { entries: ORDER, fields: { element: 10 } });
    sram.constants("bch.logarithms", LOGARITHMS, { entries: ORDER + 1, fields: { exponent: 10 } });
    sram.constants("bch.remainders", REMAINDERS, { entries: 256, fields: { remainder: REMAINDER_CELLS } });
    this.remainder = sram.words("bch.remainder", 2);
    this.syndromes = sram.halfWords("bch.syndromes", SYNDROMES);
    this.locator = sram.halfWords("bch.locator", SYNDROMES + 1);
    this.correction = sram.halfWords("bch.correction", SYNDROMES + 1);
    monitor.declareLoop("bch.locatorSteps", SYNDROMES);
    monitor.declareLoop("bch.rootSearch", CODE_CELLS);
  }

  /** Fills in the check cells. */
  encode(cells: Cells): void {
    this.divide(cells);
    cells[LOW] = this.remainder[0];
    cells[HIGH] = this.remainder[1];
    cells[HIGH] |= parityOf(cells) << PARITY_SHIFT;
  }

  /** Corrects the data in place. Returns how many cells were wrong, or `NONE` if too many were. */
  decode(cells: Cells): number {
    const { remainder } = this;
    const parity = parityOf(cells);
    this.divide(cells);
    remainder[0] ^= cells[LOW];
    remainder[1] ^= cells[HIGH] & (HIGH_CELLS >> 1);
    if ((remainder[0] | remainder[1]) === 0) return parity;
    this.findSyndromes();
    const located = this.findLocator();
    // If the parity disagrees with that count, its own cell is wrong as well.
    const wrong = located + ((located ^ parity) & 1);
    return wrong <= CORRECTABLE_CELLS && this.flipAtRoots(cells, located) === located ? wrong : NONE;
  }

  private divide(cells: Cells): void {
    let low = 0;
    let high = 0;
    for (let word = 0; word < DATA_WORDS; word++) {
      low ^= cells[word];
      for (let byte = 0; byte < 4; byte++) {
        const at = 2 * (low & 0xff);
        low = ((low >>> 8) | (high << 24)) ^ REMAINDERS[at];
        high = (high >>> 8) ^ REMAINDERS[at + 1];
      }
    }
    this.remainder[0] = low;
    this.remainder[1] = high;
  }

  private findSyndromes(): void {
    const { remainder, syndromes } = this;
    syndromes.fill(0);
    for (let cell = 0; cell < REMAINDER_CELLS; cell++) {
      if (((remainder[cell >> 5] >>> cell) & 1) === 0) continue;
      const degree = REMAINDER_CELLS - 1 - cell;
      for (let index = 0; index < SYNDROMES; index++) syndromes[index] ^= POWERS[(index + 1) * degree];
    }
  }

  /** By Berlekamp and Massey. Returns the number of roots that the locator should have. */
  private findLocator(): number {
    const { syndromes, locator, correction } = this;
    locator.fill(0)[0] = 1;
    correction.fill(0)[0] = 1;
    let length = 0;
    for (let step = 0; step < SYNDROMES; step++) {
      let discrepancy = 0;
      for (let term = 0; term <= length; term++) discrepancy ^= product(locator[term], syndromes[step - term]);
      const grows = discrepancy !== 0 && 2 * length <= step;
      for (let term = step + 1; term >= 0; term--) {
        const shifted = term === 0 ? 0 : correction[term - 1];
        correction[term] = grows ? scaled(locator[term], ORDER - LOGARITHMS[discrepancy]) : shifted;
        locator[term] ^= product(shifted, discrepancy);
      }
      if (grows) length = step + 1 - length;
    }
    return length;
  }

  /** Chien's search. Returns the number of roots found. */
  private flipAtRoots(cells: Cells, degree: number): number {
    let roots = 0;
    for (let cell = 0; cell < CODE_CELLS && roots < degree; cell++) {
      const exponent = ORDER - (CODE_CELLS - 1 - cell);
      let value = 0;
      for (let term = 0; term <= degree; term++) value ^= scaled(this.locator[term], term * exponent);
      if (value !== 0) continue;
      cells[cell >> 5] ^= 1 << cell;
      roots++;
    }
    return roots;
  }
}
