import type { Spot } from "../../../emulator/cells/faulty-cells.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import type { FaultInjector } from "../../rig/faults/injector.js";
import { Promised, type Shadow } from "./shadow.js";
import type { Tables } from "./tables.js";

/**
 * Follows damage that a scheme cannot see from the cells to the host's lines, and excuses those lines alone. An excuse
 * belongs to the host's line, so it goes along when the line moves.
 */
export class Reach {
  /** Physical lines that may spoil whatever is written to them, for good. */
  private readonly spoiling = new Set<number>();
  /** In this access: the physical lines whose data is in doubt, and all that have been written since the first. */
  private readonly doubted = new Set<number>();
  private writesInAccess = 0;
  private readonly linesPerPage: number;

  constructor(
    private readonly injector: FaultInjector,
    private readonly tables: Tables,
    private readonly shadow: Shadow,
  ) {
    this.linesPerPage = injector.rig.config.pcm.pageSize / LINE_BYTES;
  }

  /** The same line of each page of its group, whose bytes are rebuilt from one another. */
  withPeers(spot: Spot): Spot[] {
    return [spot, ...this.tables.members(spot.page).map((page) => ({ page, line: spot.line }))];
  }

  numberOf({ page, line }: Spot): number {
    return page * this.linesPerPage + line;
  }

  /** What is read from the physical line, now, may be wrong. */
  doubt(spot: Spot): void {
    this.doubted.add(this.numberOf(spot));
  }

  /** The same, and no write mends it. */
  spoil(spot: Spot): void {
    this.spoiling.add(this.numberOf(spot));
    this.doubt(spot);
  }

  /** A move may carry wrong data on to any line that it writes. */
  noteWrite(spot: Spot): void {
    this.writesInAccess++;
    if (this.doubted.size > 0 || (this.spoiling.size > 0 && this.spoiling.has(this.numberOf(spot)))) this.doubt(spot);
  }

  /** After each access and each fault: excuses the lines in doubt. `written` is a line whose write was acknowledged. */
  settle(written?: number): void {
    const { doubted, shadow, writesInAccess } = this;
    this.writesInAccess = 0;
    if (doubted.size === 0) return;
    if (written !== undefined && writesInAccess === 1 && doubted.size === 1 && this.isSpoiling(doubted)) {
      // That one write can only be the host's, which spares the search.
      shadow.excuse(written, Promised.nothing);
    } else {
      // A line that is read from no cells is held in a buffer, which the damage may have reached too.
      const isReached = (spots: readonly Spot[]): boolean =>
        spots.length === 0 || spots.some((spot) => doubted.has(this.numberOf(spot)));
      for (const line of this.hostLinesWhere(isReached)) shadow.excuse(line, Promised.nothing);
    }
    doubted.clear();
  }

  /** `matches` gets the physical lines that are read for each. */
  hostLinesWhere(matches: (spots: readonly Spot[]) => boolean): number[] {
    const { linesPerPage, shadow } = this;
    return this.injector.inspect((read) => {
      const found: number[] = [];
      for (let line = 0; line < shadow.lines; line++) {
        if (matches(read(Math.floor(line / linesPerPage), line % linesPerPage).spots)) found.push(line);
      }
      return found;
    });
  }

  private isSpoiling([first]: ReadonlySet<number>): boolean {
    return this.spoiling.has(first);
  }
}
