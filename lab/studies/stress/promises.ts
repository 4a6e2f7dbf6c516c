import type { Spot } from "../../../emulator/cells/faulty-cells.js";
import { DATA_CELLS } from "../../../emulator/cells/wear.js";
import { SECDED, wrongCellsInWorstWord } from "../../../firmware/protection/codes/secded.js";
import { markedBits } from "../../../firmware/protection/repram/fault-vector.js";
import { CELL_WORDS } from "../../../hal/geometry.js";
import { levelsOf } from "../../config/derive.js";
import type { FaultInjector } from "../../rig/faults/injector.js";
import { type PromisedFlips, promisedFlipsOf } from "../../rig/promised-flips.js";
import type { Reach } from "./reach.js";
import { fillWithData, Promised, type Shadow } from "./shadow.js";
import type { Tables } from "./tables.js";

/**
 * Decides what the scheme promises about each transient flip, from where it fell, and excuses the host's lines that
 * it can reach. This is the table in docs/stress.md. In doubt it promises less, and never more.
 */
export class FlipPromises {
  /** The physical lines that have taken a flip at rest. A later write is not taken to clear it. */
  private readonly flippedLines = new Set<number>();
  /** Those where a flip of either kind may have left a group at odds with its parity or its marks. */
  private readonly distrusted = new Set<number>();
  /** The reads of this access that were flipped and may not have been cured. */
  private uncured: Spot[] = [];
  private hasFlippedReadInAccess = false;
  private readonly usesSecded: boolean;
  /** What a user's scheme says of itself. */
  private readonly promisedFlips: PromisedFlips | undefined;

  constructor(
    private readonly injector: FaultInjector,
    private readonly tables: Tables,
    private readonly shadow: Shadow,
    private readonly reach: Reach,
  ) {
    const { config } = injector.rig;
    this.usesSecded = config.scheme === "secded" || levelsOf(config)?.code === SECDED;
    this.promisedFlips = promisedFlipsOf(config);
  }

  /** Whether a physical line must agree with its group. */
  trusts(spot: Spot): boolean {
    return !this.distrusted.has(this.reach.numberOf(spot));
  }

  /** After cells of a line have been flipped at rest. */
  atRest(spot: Spot, cells: readonly number[]): Promised {
    const members = this.tables.members(spot.page);
    // A lost mark leaves an error unexplained, and a false one clashes with a neighbour's or does no harm.
    const isOneMark = cells.length === 1 && cells[0] >= DATA_CELLS;
    const isChecked = members.length > 0 && this.groupWouldSee(spot, members, isOneMark ? [] : cells);
    const declared = this.asDeclared(spot, cells.length);
    this.flippedLines.add(this.reach.numberOf(spot));
    if (members.length > 0 && this.readsOnFault) return this.leavePromise(spot);
    this.distrust(spot);

    let promised: Promised = Promised.survive;
    const isSpot = ({ page, line }: Spot): boolean => page === spot.page && line === spot.line;
    for (const hostLine of this.reach.hostLinesWhere((spots) => spots.some(isSpot))) {
      if (members.length > 0) promised = isChecked ? Promised.report : Promised.nothing;
      else if (this.usesSecded) promised = this.underSecded(spot, hostLine);
      else promised = declared;
      this.shadow.excuse(hostLine, promised);
    }
    return promised;
  }

  /**
   * As cells are about to be flipped on their way to the controller. It may be in the middle of anything, so a flip
   * is either sure to be cured, or excuses the lines that it can reach.
   */
  onRead(spot: Spot, cells: readonly number[]): Promised {
    const { config } = this.injector.rig;
    const members = this.tables.members(spot.page);
    const canReread = config.verify.retries > 0;
    const isCured =
      members.length > 0
        ? canReread && !this.readsOnFault && this.groupWouldSee(spot, members, cells)
        : this.usesSecded && this.tables.record(spot.page).faults === 0 && cells.length <= (canReread ? 2 : 1);
    // A second flip may fall on the retry that was to cure the first.
    const isFirst = !this.hasFlippedReadInAccess;
    this.hasFlippedReadInAccess = true;
    if (this.isSound(spot) && isCured && isFirst) return Promised.survive;
    this.uncured.push(spot);
    return this.leavePromise(spot);
  }

  /** A page whose read was flipped may have joined a group since. */
  endAccess(): void {
    this.hasFlippedReadInAccess = false;
    if (this.uncured.length === 0) return;
    for (const spot of this.uncured) this.leavePromise(spot);
    this.uncured = [];
  }

  /** Under `on-fault` reads an error can hide in a group's parity through any number of writes. */
  private leavePromise(spot: Spot): Promised {
    const lasts = this.readsOnFault && this.tables.members(spot.page).length > 0;
    this.distrust(spot);
    for (const each of this.reach.withPeers(spot)) {
      if (lasts) this.reach.spoil(each);
      else this.reach.doubt(each);
    }
    return Promised.nothing;
  }

  private distrust(spot: Spot): void {
    for (const each of this.reach.withPeers(spot)) this.distrusted.add(this.reach.numberOf(each));
  }

  private get readsOnFault(): boolean {
    const { config } = this.injector.rig;
    return levelsOf(config) !== undefined && config.repram.groupReads === "on-fault";
  }

  private asDeclared(spot: Spot, flips: number): Promised {
    const { promisedFlips } = this;
    if (!promisedFlips || flips > promisedFlips.detected || !this.isSound(spot)) return Promised.nothing;
    return flips <= promisedFlips.corrected ? Promised.survive : Promised.report;
  }

  /** In data cells at positions that no member has marked, and with no other flip that could cancel it. */
  private groupWouldSee({ line }: Spot, members: readonly number[], cells: readonly number[]): boolean {
    return members.every((member) => {
      const held = this.tables.cells(member, line);
      const isUnmarked = (cell: number): boolean =>
        cell < DATA_CELLS && (markedBits(held, cell >> 5) & (1 << cell)) === 0;
      return !this.flippedLines.has(this.reach.numberOf({ page: member, line })) && cells.every(isUnmarked);
    });
  }

  /** By the wrong cells in the worst word, stuck ones included: one is corrected, and two are detected. */
  private underSecded({ page, line }: Spot, hostLine: number): Promised {
    const expected = new Int32Array(CELL_WORDS);
    fillWithData(expected, this.shadow.dataOf(hostLine));
    SECDED.encode(expected);
    const wrongCells = wrongCellsInWorstWord(expected, this.tables.cells(page, line));
    if (wrongCells <= 1) return Promised.survive;
    return wrongCells === 2 ? Promised.report : Promised.nothing;
  }

  /** With no stuck cell, and no earlier flip. */
  private isSound(spot: Spot): boolean {
    return !this.tables.hasStuckCell(spot) && !this.flippedLines.has(this.reach.numberOf(spot));
  }
}
