import { CELL_WORDS, DATA_WORDS, type Geometry } from "../../hal/geometry.js";
import type { CellSettings } from "../settings.js";
import { FlipCounters } from "./flip-counters.js";

/** A line's cells are numbered by word and bit: the data cells first, then the check cells. */
export const LINE_CELLS = 32 * CELL_WORDS;
export const DATA_CELLS = 32 * DATA_WORDS;

export interface WriteCounts {
  /** The writes to a line's data cells, or to its check cells. */
  writesOf(page: number, line: number, ofCheckCells: boolean): number;
}

/** The flips that one write of a line gives each cell of a page, on average. */
export interface PageFlips {
  of(line: number, cell: number): number;
  /** No cell of the line takes more. */
  most(line: number): number;
}

/** The same for all data cells, and for all check cells. */
export function evenFlips(data: number, check: number): PageFlips {
  const most = Math.max(data, check);
  return { of: (_line, cell) => (cell < DATA_CELLS ? data : check), most: () => most };
}

/** Flips that differ from others by a factor for each site. Its user sets the factors, and uses it again and again. */
export class WeightedFlips implements PageFlips {
  readonly weights: Float64Array;
  flips = evenFlips(0, 0);

  private mostWeight = 0;

  constructor(private readonly wear: Wear) {
    this.weights = new Float64Array(wear.siteOf(LINE_CELLS - 1) + 1);
  }

  /** After the weights have been set. */
  over(flips: PageFlips): this {
    this.flips = flips;
    this.mostWeight = 0;
    for (const weight of this.weights) if (weight > this.mostWeight) this.mostWeight = weight;
    return this;
  }

  of(line: number, cell: number): number {
    return this.weights[this.wear.siteOf(cell)] * this.flips.of(line, cell);
  }

  most(line: number): number {
    return this.mostWeight * this.flips.most(line);
  }
}

/** Writes to a page that were skipped over, all with the same flips. */
interface Skipped {
  readonly flips: PageFlips;
  /** Those of the line's busiest site. */
  readonly writesByLine: Float64Array;
  /** For a line whose writes were weighted. */
  readonly writesBySite: (Float64Array | undefined)[];
}

const NONE_SKIPPED: readonly Skipped[] = [];

/** How many flips each cell has taken: from the writes that were made, and from those that were skipped over. */
export class Wear {
  /** Present when wear follows the flips that really happen. */
  readonly flips: FlipCounters | undefined;

  /** The most that one write can wear a cell. */
  private readonly perWrite: number;
  private readonly skippedByPage = new Map<number, Skipped[]>();

  constructor(
    settings: CellSettings,
    private readonly geometry: Geometry,
    private readonly counts: WriteCounts,
  ) {
    this.flips = settings.wear === "flips" ? new FlipCounters(geometry.linesPerPage) : undefined;
    this.perWrite = this.flips ? 1 : settings.flipProbability;
  }

  of(page: number, line: number, cell: number): number {
    let flips = this.flips
      ? this.flips.count(page, line, cell)
      : this.counts.writesOf(page, line, cell >= DATA_CELLS) * this.perWrite;
    for (const skipped of this.skippedOn(page)) {
      const writes = skipped.writesBySite[line]?.[this.siteOf(cell)] ?? skipped.writesByLine[line];
      flips += writes * skipped.flips.of(line, cell);
    }
    return flips;
  }

  /** No cell of the line has taken more. */
  most(page: number, line: number): number {
    let flips = this.flips
      ? this.flips.most(page, line)
      : Math.max(this.counts.writesOf(page, line, false), this.counts.writesOf(page, line, true)) * this.perWrite;
    for (const skipped of this.skippedOn(page)) flips += skipped.writesByLine[line] * skipped.flips.most(line);
    return flips;
  }

  /** Wears a line as that many writes would, without making them. No cell dies until the line is reviewed. */
  skip(page: number, line: number, writes: number, flips: PageFlips): void {
    this.skippedWith(page, flips).writesByLine[line] += writes;
  }

  /** A line's writes are either all weighted, or none is. */
  skipWeighted(page: number, line: number, writes: number, { flips, weights }: WeightedFlips): void {
    const { writesByLine, writesBySite } = this.skippedWith(page, flips);
    writesBySite[line] ??= new Float64Array(weights.length);
    const sites = writesBySite[line];
    for (let site = 0; site < sites.length; site++) {
      sites[site] += writes * weights[site];
      if (sites[site] > writesByLine[line]) writesByLine[line] = sites[site];
    }
  }

  /** The cells that wear alike: the data and the check cells, or by real flips each data word and each check cell. */
  siteOf(cell: number): number {
    if (!this.flips) return Number(cell >= DATA_CELLS);
    return cell < DATA_CELLS ? cell >> 5 : DATA_WORDS + cell - DATA_CELLS;
  }

  /** Rounds down, since a review that comes early is harmless, and fits the result in a word. */
  writesToTake(flips: number): number {
    return Math.min(Math.max(Math.floor(flips / this.perWrite), 1), 2 ** 30);
  }

  private skippedWith(page: number, flips: PageFlips): Skipped {
    const earlier = this.skippedOn(page);
    let alike = earlier.find((skipped) => skipped.flips === flips);
    if (!alike) {
      alike = { flips, writesByLine: new Float64Array(this.geometry.linesPerPage), writesBySite: [] };
      this.skippedByPage.set(page, [...earlier, alike]);
    }
    return alike;
  }

  private skippedOn(page: number): readonly Skipped[] {
    return this.skippedByPage.get(page) ?? NONE_SKIPPED;
  }
}
