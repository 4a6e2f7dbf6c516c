import { CELL_WORDS, DATA_WORDS, type Geometry, LINE_BYTES } from "../../hal/geometry.js";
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

/** Writes to a page that were skipped over, all with the same flips. */
interface Skipped {
  readonly flips: PageFlips;
  readonly writesByLine: Float64Array;
}

const NONE_SKIPPED: readonly Skipped[] = [];

/** How many flips each cell has taken: from the writes that were made, and from those that were skipped over. */
export class Wear {
  /** Present when wear follows the flips that really happen. */
  flips: FlipCounters | undefined = undefined;

  /** The most that one write can wear a cell. */
  private perWrite: number;
  private readonly skippedByPage = new Map<number, Skipped[]>();
  /** By page and line, the flips of each site, and then the most of any. */
  private readonly skippedBySite = new Map<number, (Float64Array | undefined)[]>();

  constructor(
    settings: CellSettings,
    private readonly geometry: Geometry,
    private readonly counts: WriteCounts,
  ) {
    this.perWrite = settings.flipProbability;
    if (settings.wear === "flips") this.followFlips();
  }

  get sites(): number {
    return this.siteOf(LINE_CELLS - 1) + 1;
  }

  /** The wear of earlier writes is forgotten. */
  followFlips(): void {
    this.flips = new FlipCounters(this.geometry.linesPerPage);
    this.perWrite = 1;
  }

  of(page: number, line: number, cell: number): number {
    let flips = this.flips
      ? this.flips.count(page, line, cell)
      : this.counts.writesOf(page, line, cell >= DATA_CELLS) * this.perWrite;
    for (const skipped of this.skippedOn(page)) flips += skipped.writesByLine[line] * skipped.flips.of(line, cell);
    return flips + (this.skippedBySite.get(page)?.[line]?.[this.siteOf(cell)] ?? 0);
  }

  /** No cell of the line has taken more. */
  most(page: number, line: number): number {
    let flips = this.flips
      ? this.flips.most(page, line)
      : Math.max(this.counts.writesOf(page, line, false), this.counts.writesOf(page, line, true)) * this.perWrite;
    for (const skipped of this.skippedOn(page)) flips += skipped.writesByLine[line] * skipped.flips.most(line);
    return flips + (this.skippedBySite.get(page)?.[line]?.[this.sites] ?? 0);
  }

  /** Wears a line as that many writes would, without making them. No cell dies until the line is reviewed. */
  skip(page: number, line: number, writes: number, flips: PageFlips): void {
    const earlier = this.skippedOn(page);
    let alike = earlier.find((skipped) => skipped.flips === flips);
    if (!alike) {
      alike = { flips, writesByLine: new Float64Array(this.geometry.linesPerPage) };
      this.skippedByPage.set(page, [...earlier, alike]);
    }
    alike.writesByLine[line] += writes;
  }

  /** The same for flips that are given by site, and that change as the line ages. */
  skipBySite(page: number, line: number, writes: number, flips: Float64Array): void {
    const lines = this.skippedBySite.get(page) ?? new Array(this.geometry.linesPerPage).fill(undefined);
    this.skippedBySite.set(page, lines);
    lines[line] ??= new Float64Array(this.sites + 1);
    const taken: Float64Array = lines[line];
    let most = 0;
    for (let site = 0; site < flips.length; site++) {
      taken[site] += writes * flips[site];
      if (taken[site] > most) most = taken[site];
    }
    taken[this.sites] = most;
  }

  /** A site's cells wear alike: the data cells and the check cells, or by real flips each data byte and check cell. */
  siteOf(cell: number): number {
    if (!this.flips) return Number(cell >= DATA_CELLS);
    return cell < DATA_CELLS ? cell >> 3 : LINE_BYTES + cell - DATA_CELLS;
  }

  /** Rounds down, since a review that comes early is harmless, and fits the result in a word. */
  writesToTake(flips: number): number {
    return Math.min(Math.max(Math.floor(flips / this.perWrite), 1), 2 ** 30);
  }

  private skippedOn(page: number): readonly Skipped[] {
    return this.skippedByPage.get(page) ?? NONE_SKIPPED;
  }
}
