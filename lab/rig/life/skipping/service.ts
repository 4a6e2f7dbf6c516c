import type { CellArray } from "../../../../emulator/cells/cell-array.js";
import type { PageFlips } from "../../../../emulator/cells/wear.js";
import type { FrameWear } from "../forecast.js";

/** A physical page's time of taking a frame's writes. Each line's wear is brought up to date only when it is needed. */
export class Service {
  /** The line whose death comes first, and when, as `findNextDeath` left them. */
  nextLine = 0;
  nextTime = Number.POSITIVE_INFINITY;

  /** By line: the frame's writes that the page has been worn by, and those at its next death, and when that is. */
  private readonly accounted: Float64Array;
  private readonly fatalWrites: Float64Array;
  private readonly deathTimes: Float64Array;

  constructor(
    private readonly cells: CellArray,
    readonly page: number,
    readonly frame: number,
    private readonly wear: FrameWear,
    readonly flips: PageFlips,
    linesPerPage: number,
  ) {
    const columns = new Float64Array(3 * linesPerPage);
    this.accounted = columns.subarray(0, linesPerPage);
    this.fatalWrites = columns.subarray(linesPerPage, 2 * linesPerPage);
    this.deathTimes = columns.subarray(2 * linesPerPage, 3 * linesPerPage);
  }

  /** One line has just had a real write. */
  begin(time: number, writtenLine: number): void {
    for (let line = 0; line < this.accounted.length; line++) {
      this.accounted[line] = this.wear.writesBy(line, time) + (line === writtenLine ? 1 : 0);
      this.schedule(line);
    }
  }

  /** It stands for one of the frame's writes, which is then not skipped as well. */
  noteRealWrite(line: number): void {
    this.accounted[line]++;
  }

  schedule(line: number): void {
    const writes = Math.ceil(this.cells.mortality.writesUntilDeath(this.page, line, this.flips));
    this.fatalWrites[line] = this.accounted[line] + Math.max(writes, 1);
    this.deathTimes[line] = Number.isFinite(writes) ? this.wear.timeOf(line, this.fatalWrites[line]) : writes;
  }

  /** Its time is infinite if there is none. */
  findNextDeath(): void {
    const { deathTimes } = this;
    let first = 0;
    for (let line = 1; line < deathTimes.length; line++) if (deathTimes[line] < deathTimes[first]) first = line;
    this.nextLine = first;
    this.nextTime = deathTimes[first];
  }

  /** Wears a line, and lets its cell die if that is due. */
  wearUntil(time: number, line: number): void {
    const isDue = this.deathTimes[line] <= time;
    // Rounding must not keep a death from coming at its time.
    const writes = Math.max(this.wear.writesBy(line, time), isDue ? this.fatalWrites[line] : 0, this.accounted[line]);
    this.cells.wear.skip(this.page, line, writes - this.accounted[line], this.flips);
    this.accounted[line] = writes;
    if (isDue) this.cells.review(this.page, line);
  }
}
