import { DATA_CELLS, LINE_CELLS } from "../../../../emulator/cells/wear.js";
import { countOnes } from "../../../../hal/bits.js";
import { type Cells, LINE_BYTES } from "../../../../hal/geometry.js";
import { Part } from "../../../../hal/pcm.js";
import type { Program } from "./line-watch.js";

/** What a scheme's writes do to lines in one state, pooled over those lines. */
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

// The bins: each data byte that is far from any stuck cell, and each check cell. Then any byte with one stuck cell or
// with more, and any that shares with one an aligned block of 2, 4, 8 or 16 bytes.
const WITH_ONE = LINE_BYTES + CHECK_CELLS;
const WITH_MORE = WITH_ONE + 1;
const IN_BLOCK_OF_2 = WITH_ONE + 2;
const IN_BLOCK_OF_4 = WITH_ONE + 3;
const IN_BLOCK_OF_8 = WITH_ONE + 4;
const IN_BLOCK_OF_16 = WITH_ONE + 5;
const BINS = WITH_ONE + 6;

/** Where wear follows real flips. Bytes are counted by how near they are to a stuck cell, since retries fall there. */
export class FlipTally implements StateWear {
  private readonly flips = new Float64Array(BINS);
  /** The cells that could have flipped, summed over the writes. */
  private readonly chances = new Float64Array(BINS);
  private allFlips = 0;
  private allChances = 0;

  add(programs: readonly Program[], stuck: Cells): void {
    for (let byte = 0; byte < LINE_BYTES; byte++) {
      let flips = 0;
      for (const { flipped } of programs) flips += countOnes(byteOf(flipped, byte));
      this.count(binOfByte(byte, stuck), flips, 8 - countOnes(byteOf(stuck, byte)));
    }
    for (let cell = DATA_CELLS; cell < LINE_CELLS; cell++) {
      const flips = programs.reduce((sum, { flipped }) => sum + bitOf(flipped, cell), 0);
      this.count(LINE_BYTES + cell - DATA_CELLS, flips, 1 - bitOf(stuck, cell));
    }
  }

  flipsInto(sites: Float64Array, stuck: Cells): void {
    const { flips, chances } = this;
    for (let site = 0; site < sites.length; site++) {
      const bin = site < LINE_BYTES ? binOfByte(site, stuck) : site;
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

function binOfByte(byte: number, stuck: Cells): number {
  const word = byte >> 2;
  if (stuck[word] === 0) {
    if (stuck[word ^ 1] !== 0) return IN_BLOCK_OF_8;
    return (stuck[word ^ 2] | stuck[word ^ 3]) !== 0 ? IN_BLOCK_OF_16 : byte;
  }
  const own = byteOf(stuck, byte);
  if (own !== 0) return (own & (own - 1)) === 0 ? WITH_ONE : WITH_MORE;
  return byteOf(stuck, byte ^ 1) !== 0 ? IN_BLOCK_OF_2 : IN_BLOCK_OF_4;
}

function byteOf(cells: Cells, byte: number): number {
  return (cells[byte >> 2] >>> (8 * byte)) & 0xff;
}

function bitOf(cells: Cells, cell: number): number {
  return (cells[cell >> 5] >>> cell) & 1;
}
