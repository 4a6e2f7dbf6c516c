import { DATA_CELLS, LINE_CELLS } from "../../../emulator/cells/wear.js";
import { countOnes } from "../../../hal/bits.js";
import { type Cells, DATA_WORDS } from "../../../hal/geometry.js";
import { Part } from "../../../hal/pcm.js";
import type { Program } from "./line-watch.js";

/** What a scheme's writes of random data do to lines in one state, pooled over those lines. */
export interface StateWear {
  /** Adds one write, which made these programs of a line with these stuck cells. */
  add(programs: readonly Program[], stuck: Cells): void;
  /** The flips that a write gives a cell of such a line, at each of `Wear`'s sites. */
  flipsInto(sites: Float64Array, stuck: Cells): void;
}

/** Where each program wears all the cells that it reaches alike. */
export class ProgramTally implements StateWear {
  private writes = 0;
  private dataPrograms = 0;
  private checkPrograms = 0;

  constructor(private readonly flipProbability: number) {}

  add(programs: readonly Program[]): void {
    this.writes++;
    for (const { part } of programs) {
      if (part & Part.data) this.dataPrograms++;
      if (part & Part.check) this.checkPrograms++;
    }
  }

  flipsInto(sites: Float64Array): void {
    sites[0] = (this.flipProbability * this.dataPrograms) / (this.writes || 1);
    sites[1] = (this.flipProbability * this.checkPrograms) / (this.writes || 1);
  }
}

const CHECK_CELLS = LINE_CELLS - DATA_CELLS;

// The bins: each data word while it is sound, each check cell, and any word with one stuck cell or with more.
const WORD_WITH_ONE = DATA_WORDS + CHECK_CELLS;
const WORD_WITH_MORE = WORD_WITH_ONE + 1;

/** Where wear follows real flips. Faulty words are counted apart, since retries fall mostly on them. */
export class FlipTally implements StateWear {
  private readonly flips = new Float64Array(WORD_WITH_MORE + 1);
  /** The cells that could have flipped, summed over the writes. */
  private readonly chances = new Float64Array(WORD_WITH_MORE + 1);
  private allFlips = 0;
  private allChances = 0;

  add(programs: readonly Program[], stuck: Cells): void {
    for (let word = 0; word < DATA_WORDS; word++) {
      const flips = programs.reduce((sum, { flipped }) => sum + countOnes(flipped[word]), 0);
      this.count(binOfWord(word, stuck), flips, 32 - countOnes(stuck[word]));
    }
    for (let cell = DATA_CELLS; cell < LINE_CELLS; cell++) {
      const flips = programs.reduce((sum, { flipped }) => sum + bitOf(flipped, cell), 0);
      this.count(DATA_WORDS + cell - DATA_CELLS, flips, 1 - bitOf(stuck, cell));
    }
  }

  flipsInto(sites: Float64Array, stuck: Cells): void {
    const { flips, chances } = this;
    for (let site = 0; site < sites.length; site++) {
      const bin = site < DATA_WORDS ? binOfWord(site, stuck) : site;
      sites[site] = chances[bin] > 0 ? flips[bin] / chances[bin] : this.allFlips / (this.allChances || 1);
    }
  }

  private count(bin: number, flips: number, chances: number): void {
    this.flips[bin] += flips;
    this.chances[bin] += chances;
    this.allFlips += flips;
    this.allChances += chances;
  }
}

function binOfWord(word: number, stuck: Cells): number {
  const cells = stuck[word];
  if (cells === 0) return word;
  return (cells & (cells - 1)) === 0 ? WORD_WITH_ONE : WORD_WITH_MORE;
}

function bitOf(cells: Cells, cell: number): number {
  return (cells[cell >> 5] >>> cell) & 1;
}
