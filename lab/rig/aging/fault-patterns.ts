import type { Random } from "../../../emulator/random.js";
import { CELL_WORDS, DATA_WORDS, LINE_BYTES } from "../../../hal/geometry.js";

/** A level of protection: the pages in a group, and the range of each one's faulty bytes. */
export interface Level {
  readonly groupSize: number;
  readonly leastFaults: number;
  readonly mostFaults: number;
}

/** Groups of one level draw from this many patterns, so that a million faulty pages need no memory of their own. */
export const PATTERNS_PER_LEVEL = 64;

/**
 * Images of faulty pages that hold zeros, in compatible groups: level by level, pattern by pattern, member by member.
 * A faulty byte has one stuck cell, at 0 or at 1, and is marked in the line's vector.
 */
export class FaultPatterns {
  readonly values: Int32Array;
  readonly stuck: Int32Array;
  /** By image, its faulty bytes. */
  readonly faults: number[] = [];

  constructor(
    private readonly levels: readonly Level[],
    private readonly linesPerPage: number,
    private readonly random: Random,
  ) {
    const words = this.firstImage(levels.length, 0) * linesPerPage * CELL_WORDS;
    this.values = new Int32Array(words);
    this.stuck = new Int32Array(words);
    const positions = new Int32Array(linesPerPage * LINE_BYTES).map((_, position) => position);
    for (const level of levels) {
      for (let pattern = 0; pattern < PATTERNS_PER_LEVEL; pattern++) this.addGroup(level, positions);
    }
  }

  /** The image of a pattern's first member. The other members' images follow it. */
  firstImage(level: number, pattern: number): number {
    let image = 0;
    for (let lower = 0; lower < level; lower++) image += PATTERNS_PER_LEVEL * this.levels[lower].groupSize;
    return pattern === 0 ? image : image + pattern * this.levels[level].groupSize;
  }

  private addGroup({ groupSize, leastFaults, mostFaults }: Level, positions: Int32Array): void {
    this.random.shuffleFront(positions, groupSize * mostFaults);
    for (let member = 0; member < groupSize; member++) {
      const faults = leastFaults + this.random.below(mostFaults - leastFaults + 1);
      const image = this.faults.push(faults) - 1;
      for (let fault = 0; fault < faults; fault++) this.addFault(image, positions[member * mostFaults + fault]);
    }
  }

  private addFault(image: number, position: number): void {
    const line = (image * this.linesPerPage + Math.floor(position / LINE_BYTES)) * CELL_WORDS;
    const byte = position % LINE_BYTES;
    const cell = 8 * byte + this.random.below(8);
    this.stuck[line + (cell >> 5)] |= 1 << cell;
    this.values[line + (cell >> 5)] |= this.random.below(2) << cell;
    this.values[line + DATA_WORDS + (byte >> 5)] |= 1 << byte;
  }
}
