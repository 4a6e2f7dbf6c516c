import { BlankCells } from "../../../../emulator/cells/cell-store.js";
import type { BurstCounter } from "../../../../emulator/cells/counting-cells.js";
import { type Cells, type Geometry, NONE } from "../../../../hal/geometry.js";

/** The writes to each line at one moment, by slot and line. Pages that were first written later lie past its end. */
export interface Snapshot {
  readonly hostWrites: number;
  readonly counts: Float32Array;
}

/** 256 MB. Past that the oldest go, but for those that the forecast's rates come from. */
const MOST_KEPT_COUNTS = 2 ** 26;

/** A burst's lines cost this much less than a call each. */
const BURST_LINES_PER_STEP = 16;

/** Cells that count writes, keep the counts of earlier moments, and note where data is moved from. */
export class WearLog extends BlankCells implements BurstCounter {
  readonly linesPerPage: number;
  /** A page gets the next slot when it is first used. */
  readonly pageOfSlot: number[] = [];
  readonly snapshots: Snapshot[] = [{ hostWrites: 0, counts: new Float32Array(0) }];
  /** The work done so far, in calls. */
  steps = 0;
  /** The bits in which the distances of all moves are set, so that its lowest is the block that is moved whole. */
  moveDistances = 0;
  /** The slots that the host's pinned pages have been written to. */
  readonly pinnedSlots = new Set<number>();

  private readonly slotOfPage: Int32Array;
  private counts: Uint32Array;
  /** By slot, how many snapshots had been taken when data was last moved out of it. */
  private readonly lastLeft: number[] = [];
  private taken = 1;
  private lastWritten = NONE;
  private lastRead = NONE;

  constructor({ pages, linesPerPage }: Geometry) {
    super();
    this.linesPerPage = linesPerPage;
    this.slotOfPage = new Int32Array(pages).fill(NONE);
    this.counts = new Uint32Array(linesPerPage);
  }

  get latest(): Snapshot {
    return this.snapshots[this.snapshots.length - 1];
  }

  /** The host only writes, so each read is part of a move. */
  override read(page: number, line: number, into: Cells): void {
    super.read(page, line, into);
    this.lastLeft[this.claimSlot(page)] = this.taken;
    this.lastRead = page * this.linesPerPage + line;
    this.steps++;
  }

  override program(page: number, line: number): void {
    this.lastWritten = this.claimSlot(page) * this.linesPerPage + line;
    this.counts[this.lastWritten]++;
    this.steps++;
    if (this.lastRead === NONE) return;
    this.moveDistances |= page * this.linesPerPage + line - this.lastRead;
    this.lastRead = NONE;
  }

  countFollowing(lines: number): void {
    const { counts, lastWritten } = this;
    for (let at = lastWritten + 1; at <= lastWritten + lines; at++) counts[at]++;
    this.steps += Math.floor(lines / BURST_LINES_PER_STEP);
  }

  /** The last write was to a pinned page. */
  notePinned(): void {
    this.pinnedSlots.add(Math.floor(this.lastWritten / this.linesPerPage));
  }

  /** `NONE` for a page that has not been used. */
  slotOf(page: number): number {
    return this.slotOfPage[page];
  }

  hasDataLeft(slot: number, since: Snapshot): boolean {
    return this.lastLeft[slot] > this.taken - (this.snapshots.length - this.snapshots.indexOf(since));
  }

  takeSnapshot(hostWrites: number): void {
    const { snapshots } = this;
    const used = this.counts.subarray(0, this.pageOfSlot.length * this.linesPerPage);
    snapshots.push({ hostWrites, counts: new Float32Array(used) });
    this.taken++;
    const kept = (): number => snapshots.reduce((sum, { counts }) => sum + counts.length, 0);
    while (snapshots.length > 4 && snapshots[2].hostWrites <= hostWrites / 2 && kept() > MOST_KEPT_COUNTS) {
      snapshots.splice(1, 1);
    }
  }

  private claimSlot(page: number): number {
    const slot = this.slotOfPage[page];
    return slot === NONE ? this.addSlot(page) : slot;
  }

  private addSlot(page: number): number {
    if (this.pageOfSlot.length * this.linesPerPage === this.counts.length) {
      const grown = new Uint32Array(Math.min(2 * this.pageOfSlot.length, this.slotOfPage.length) * this.linesPerPage);
      grown.set(this.counts);
      this.counts = grown;
    }
    this.lastLeft.push(0);
    this.slotOfPage[page] = this.pageOfSlot.push(page) - 1;
    return this.slotOfPage[page];
  }
}

export function countAt({ counts }: Snapshot, index: number): number {
  return index < counts.length ? counts[index] : 0;
}
