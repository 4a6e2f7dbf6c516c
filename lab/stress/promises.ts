import type { Spot } from "../../emulator/cells/faulty-cells.js";
import { DATA_CELLS } from "../../emulator/cells/wear.js";
import { SECDED, wrongCellsInWorstWord } from "../../firmware/protection/codes/secded.js";
import { markedBits } from "../../firmware/protection/repram/fault-vector.js";
import { CELL_WORDS, LINE_BYTES } from "../../hal/geometry.js";
import { levelsOf } from "../config/derive.js";
import type { FaultInjector } from "../faults/injector.js";
import { type PromisedFlips, promisedFlipsOf } from "../promised-flips.js";
import { fillWithData, Promised, type Shadow } from "./shadow.js";
import type { Tables } from "./tables.js";

/**
 * Decides what the scheme promises about each transient flip, from where it fell, and excuses the host's lines that
 * it can reach. This is the table in docs/stress.md. In doubt it promises less, and never more.
 */
export class FlipPromises {
  /** Whether any flip may still be in the cells or in a parity page. */
  hasFlipped = false;

  /** The physical lines that have taken a flip at rest, by page and line. A later write is not taken to clear it. */
  private readonly flippedLines = new Set<string>();
  private readonly usesSecded: boolean;
  /** What a user's scheme says of itself. */
  private readonly promisedFlips: PromisedFlips | undefined;
  private readonly linesPerPage: number;

  constructor(
    private readonly injector: FaultInjector,
    private readonly tables: Tables,
    private readonly shadow: Shadow,
  ) {
    const { config } = injector.rig;
    this.usesSecded = config.scheme === "secded" || levelsOf(config)?.code === SECDED;
    this.promisedFlips = promisedFlipsOf(config);
    this.linesPerPage = config.pcm.pageSize / LINE_BYTES;
  }

  /** After cells of a line have been flipped at rest. */
  atRest(spot: Spot, cells: readonly number[]): Promised {
    this.hasFlipped = true;
    const members = this.tables.members(spot.page);
    const isChecked = members.length > 0 && this.groupWouldSee(spot, members, cells);
    const declared = this.asDeclared(spot, cells.length);
    this.flippedLines.add(`${spot.page},${spot.line}`);
    if (members.length > 0 && this.readsOnFault) return this.leavePromise();

    let promised: Promised = Promised.survive;
    for (const hostLine of this.hostLinesReading(spot)) {
      if (members.length > 0) promised = isChecked ? Promised.report : Promised.nothing;
      else if (this.usesSecded) promised = this.underSecded(spot, hostLine);
      else promised = declared;
      this.shadow.excuse(hostLine, promised);
    }
    return promised;
  }

  /**
   * As cells are about to be flipped on their way to the controller. It may be in the middle of anything, so a flip
   * is either sure to be cured, or excuses every line.
   */
  onRead(spot: Spot, cells: readonly number[], isFirstInAccess: boolean): Promised {
    const { config } = this.injector.rig;
    const members = this.tables.members(spot.page);
    const canReread = config.verify.retries > 0;
    const isCured =
      members.length > 0
        ? canReread && !this.readsOnFault && this.groupWouldSee(spot, members, cells)
        : this.usesSecded && this.tables.record(spot.page).faults === 0 && cells.length <= (canReread ? 2 : 1);
    // A second flip may fall on the retry that was to cure the first.
    if (this.isSound(spot) && isCured && isFirstInAccess) return Promised.survive;
    this.hasFlipped = true;
    return this.leavePromise();
  }

  /** Under `on-fault` reads an error can hide in a parity page through any number of writes. */
  leavePromise(): Promised {
    this.shadow.excuseAll(this.readsOnFault);
    return Promised.nothing;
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
      return !this.flippedLines.has(`${member},${line}`) && cells.every(isUnmarked);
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

  private hostLinesReading(spot: Spot): number[] {
    const { linesPerPage } = this;
    return this.injector.inspect((read) =>
      [...Array(this.shadow.lines).keys()].filter((hostLine) =>
        read(Math.floor(hostLine / linesPerPage), hostLine % linesPerPage).spots.some(
          ({ page, line }) => page === spot.page && line === spot.line,
        ),
      ),
    );
  }

  /** With no stuck cell, and no earlier flip. */
  private isSound({ page, line }: Spot): boolean {
    const stuck = new Int32Array(CELL_WORDS);
    this.injector.cells.array.readStuck(page, line, stuck);
    return stuck.every((word) => word === 0) && !this.flippedLines.has(`${page},${line}`);
  }
}
