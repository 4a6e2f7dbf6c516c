import type { PageFlips, Wear } from "../../../../emulator/cells/wear.js";
import { lowestOne } from "../../../../hal/bits.js";
import { CELL_WORDS, type Cells } from "../../../../hal/geometry.js";
import type { FrameLoad } from "./skipper.js";

/** A physical line, and the streams that wear it. */
export interface Place {
  readonly number: number;
  readonly page: number;
  readonly line: number;
  streams: Stream[];
}

/** The writes to one line of a frame. */
export class Stream {
  /** The physical lines that its last real write programmed. */
  places: Place[] = [];
  /** The writes that those have been worn by, and those at which something is next due, and when that is. */
  accounted = 0;
  dueWrites = 0;
  dueTime = 0;
  /** While it is set, each write is made. */
  isReal = true;
  /** The real writes since its state last changed, and whether that was by a death. */
  tries = 0;
  followsDeath = false;

  private movedFlips: PageFlips | undefined = undefined;

  constructor(
    readonly frame: number,
    readonly line: number,
    readonly load: FrameLoad,
  ) {}

  /** The chance that one of its writes would flip one of these cells, on average, if they were sound. */
  meanFlipsOf(cells: Cells): number {
    let [sum, count] = [0, 0];
    for (let word = 0; word < CELL_WORDS; word++) {
      for (let left = cells[word]; left !== 0; left &= left - 1, count++)
        sum += this.load.flips.withCheck.of(this.line, 32 * word + lowestOne(left));
    }
    return sum / (count || 1);
  }

  /** The load's flips go with the frame's line, wherever that is stored. */
  flipsOn(place: Place): PageFlips {
    const { withCheck } = this.load.flips;
    if (place.line === this.line) return withCheck;
    this.movedFlips ??= { of: (_line, cell) => withCheck.of(this.line, cell), most: () => withCheck.most(this.line) };
    return this.movedFlips;
  }
}

/** What one write of a stream flips in a place: what was measured by site, and the flips of its own data if it has any. */
export class StreamFlips implements PageFlips {
  readonly bySite: Float64Array;
  ofData: PageFlips | undefined = undefined;

  constructor(private readonly wear: Wear) {
    this.bySite = new Float64Array(wear.sites);
  }

  of(line: number, cell: number): number {
    return this.bySite[this.wear.siteOf(cell)] + (this.ofData?.of(line, cell) ?? 0);
  }

  most(line: number): number {
    const { bySite } = this;
    let most = 0;
    for (let site = 0; site < bySite.length; site++) if (bySite[site] > most) most = bySite[site];
    return most + (this.ofData?.most(line) ?? 0);
  }

  skip({ page, line }: Place, writes: number): void {
    this.wear.skipBySite(page, line, writes, this.bySite);
    if (this.ofData) this.wear.skip(page, line, writes, this.ofData);
  }
}
