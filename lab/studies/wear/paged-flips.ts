import { FlipCounters } from "../../../emulator/cells/flip-counters.js";
import { FLIP_N_WRITE_SHARE } from "../../../emulator/cells/flip-n-write.js";
import { DATA_CELLS } from "../../../emulator/cells/wear.js";
import { SparseLines } from "../../../emulator/sparse-lines.js";
import type { Line } from "../../../firmware/stage.js";
import { countOnes } from "../../../hal/bits.js";
import { CELL_WORDS, DATA_WORDS, LINE_BYTES, NONE } from "../../../hal/geometry.js";
import type { Config } from "../../config/schema.js";
import type { Frequencies, Moments, Positions } from "./prediction.js";

// A line's record: its data, the cells that still hold what the last fill left, and two counts.
const AS_FILLED = DATA_WORDS;
const FILLS = 2 * DATA_WORDS;
const DEMAND_WRITES = FILLS + 1;
const RECORD_WORDS = DEMAND_WRITES + 1;

const WORD_CELLS = 32;

/**
 * The flips of one pass under an OS, by the position of the cell in the page. A fill brings random data to a frame
 * that holds anything, so it flips a cell by chance, and so does the first write over it. Those are counted as tosses:
 * how they fell in this pass says nothing of the next. All other flips come again in every pass.
 */
export class PagedFlips {
  private readonly linesPerPage: number;
  private readonly flipNWrite: boolean;
  private readonly tossChance: number;
  private readonly frames = new Set<number>();
  private readonly lines: SparseLines;
  private readonly sureFlips: FlipCounters;
  private readonly firstWrites: FlipCounters;
  private readonly sure = new Int32Array(CELL_WORDS);
  private readonly first = new Int32Array(CELL_WORDS);

  constructor({ pcm, cells }: Config) {
    this.linesPerPage = pcm.pageSize / LINE_BYTES;
    this.flipNWrite = cells.flipNWrite;
    this.tossChance = cells.flipNWrite ? FLIP_N_WRITE_SHARE : 1 / 2;
    this.lines = new SparseLines(RECORD_WORDS, this.linesPerPage);
    this.sureFlips = new FlipCounters(this.linesPerPage);
    this.firstWrites = new FlipCounters(this.linesPerPage);
  }

  fill(frame: number, line: number, data: Line): void {
    const record = this.lines.findOrAdd(frame, line);
    const { words } = this.lines;
    for (let word = 0; word < DATA_WORDS; word++) words[record + word] = data[word];
    words.fill(-1, record + AS_FILLED, record + AS_FILLED + DATA_WORDS);
    words[record + FILLS]++;
    this.frames.add(frame);
  }

  write(frame: number, line: number, data: Line): void {
    const record = this.lines.findOrAdd(frame, line);
    const { words } = this.lines;
    for (let word = 0; word < DATA_WORDS; word++) {
      const changed = words[record + word] ^ data[word];
      const first = wholeBytesOf(changed) & words[record + AS_FILLED + word];
      const inverts = this.flipNWrite && countOnes(changed) > WORD_CELLS / 2;
      this.first[word] = first;
      this.sure[word] = (inverts ? ~changed : changed) & ~first;
      words[record + word] = data[word];
      words[record + AS_FILLED + word] &= ~first;
    }
    words[record + DEMAND_WRITES]++;
    this.firstWrites.add(frame, line, this.first);
    this.sureFlips.add(frame, line, this.sure);
  }

  /** On a device of so many pages, of which the rest took nothing. */
  positions(pages: number): Positions {
    return {
      moments: Array.from({ length: this.linesPerPage }, (_, line) => this.momentsIn(line, pages)).flat(),
      frequenciesAt: (position) => this.frequenciesAt(Math.floor(position / DATA_CELLS), position % DATA_CELLS, pages),
    };
  }

  private momentsIn(line: number, pages: number): Moments[] {
    const chance = this.tossChance;
    const [sums, squares, mosts, sure, first] = Array.from({ length: 5 }, () => new Float64Array(DATA_CELLS));
    const add = (cell: number, sureFlips: number, tosses: number, frames: number): void => {
      const mean = sureFlips + tosses * chance;
      sums[cell] += frames * mean;
      squares[cell] += frames * (mean * mean + tosses * chance * (1 - chance));
      mosts[cell] = Math.max(mosts[cell], mean);
    };
    const onlyFilled: Frequencies = new Map();
    for (const frame of this.frames) {
      const fills = this.countIn(frame, line, FILLS);
      if (this.countIn(frame, line, DEMAND_WRITES) === 0) {
        onlyFilled.set(fills, (onlyFilled.get(fills) ?? 0) + 1);
        continue;
      }
      this.sureFlips.readLine(frame, line, sure);
      this.firstWrites.readLine(frame, line, first);
      for (let cell = 0; cell < DATA_CELLS; cell++) add(cell, sure[cell], fills + first[cell], 1);
    }
    for (const [fills, frames] of onlyFilled) for (let cell = 0; cell < DATA_CELLS; cell++) add(cell, 0, fills, frames);
    return Array.from(sums, (sum, cell) => ({
      mean: sum / pages,
      deviation: Math.sqrt(Math.max(squares[cell] / pages - (sum / pages) ** 2, 0)),
      most: mosts[cell],
    }));
  }

  private frequenciesAt(line: number, cell: number, pages: number): Frequencies {
    const frequencies: Frequencies = new Map(pages > this.frames.size ? [[0, pages - this.frames.size]] : []);
    const odds = Math.log(this.tossChance / (1 - this.tossChance));
    for (const frame of this.frames) {
      const sure = this.sureFlips.count(frame, line, cell);
      const tosses = this.countIn(frame, line, FILLS) + this.firstWrites.count(frame, line, cell);
      // The binomial distribution, in logarithms since a frame may be filled thousands of times.
      let logChance = tosses * Math.log(1 - this.tossChance);
      for (let heads = 0; heads <= tosses; heads++) {
        frequencies.set(sure + heads, (frequencies.get(sure + heads) ?? 0) + Math.exp(logChance));
        logChance += odds + Math.log((tosses - heads) / (heads + 1));
      }
    }
    return frequencies;
  }

  private countIn(frame: number, line: number, field: number): number {
    const record = this.lines.find(frame, line);
    return record === NONE ? 0 : this.lines.words[record + field];
  }
}

/** All the bits of each byte that has any set. Traces write whole bytes. */
function wholeBytesOf(bits: number): number {
  let bytes = 0;
  for (let byte = 0xff; byte !== 0; byte <<= 8) if (bits & byte) bytes |= byte;
  return bytes;
}
