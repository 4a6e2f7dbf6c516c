import type { Random } from "../../../emulator/random.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import type { Config } from "../../config/schema.js";
import type { ScriptedAccess } from "../../rig/faults/scenario.js";

/** A larger device has most of its accesses on this many lines, so that they wear and meet faults as often. */
export const MOST_BUSY_LINES = 192;
const MOST_BUSY_PAGES = 24;
/** The share of its accesses that go anywhere. */
const STRAY_SHARE = 0.05;

/** Draws a run's accesses: some spread evenly, the others on a few hot lines, and now and then a write of several lines. */
export class AccessDrawer {
  private readonly lines: number;
  private readonly busyLines: readonly number[] | undefined;
  private readonly writeShare: number;
  private readonly hotShare: number;
  private readonly longWriteShare: number;
  private readonly zerosShare: number;
  private readonly hotLines: number[];
  private lastData = 0;
  private lastLine = 0;
  private linesLeftInWrite = 0;

  constructor(
    { capacity, pcm }: Config,
    private readonly random: Random,
  ) {
    this.lines = capacity / LINE_BYTES;
    this.busyLines = this.lines > MOST_BUSY_LINES ? this.drawBusyLines(pcm.pageSize / LINE_BYTES) : undefined;
    this.writeShare = 0.3 + 0.4 * random.fraction();
    this.hotShare = random.pick([0, 0, 0.1, 0.3]);
    this.longWriteShare = random.pick([0, 0.02]);
    this.zerosShare = random.pick([0, 0, 0.1]);
    this.hotLines = Array.from({ length: 2 + random.below(6) }, () => this.anyLine());
  }

  /** Whether most lines are left alone. */
  get isFocused(): boolean {
    return this.busyLines !== undefined;
  }

  next(): ScriptedAccess {
    const { random } = this;
    if (this.linesLeftInWrite > 0) {
      this.linesLeftInWrite--;
      return { write: LINE_BYTES * ++this.lastLine, data: ++this.lastData, continues: true };
    }
    const line = random.chance(this.hotShare) ? random.pick(this.hotLines) : this.anyLine();
    if (!random.chance(this.writeShare)) return { read: LINE_BYTES * line };
    this.lastLine = line;
    if (random.chance(this.longWriteShare))
      this.linesLeftInWrite = Math.min(1 + random.below(7), this.lines - 1 - line);
    return this.writeTo(LINE_BYTES * line);
  }

  anyLine(): number {
    const { random, busyLines } = this;
    return busyLines && !random.chance(STRAY_SHARE) ? random.pick(busyLines) : random.below(this.lines);
  }

  writeTo(address: number): ScriptedAccess {
    // Codes and stores take short cuts for zeros, which random data never meets.
    return { write: address, data: this.random.chance(this.zerosShare) ? 0 : ++this.lastData };
  }

  /** The same lines of each page, since a group's members share a line's parity. The ends are where loops go wrong. */
  private drawBusyLines(linesPerPage: number): number[] {
    const { random } = this;
    const pages = this.lines / linesPerPage;
    const busyPages = Math.min(pages, Math.max(MOST_BUSY_PAGES, Math.floor(MOST_BUSY_LINES / linesPerPage)));
    const count = Math.min(Math.floor(MOST_BUSY_LINES / busyPages), linesPerPage);
    const offsets = new Set([0, linesPerPage - 1]);
    while (offsets.size < count) offsets.add(random.below(linesPerPage));
    const allPages = Int32Array.from({ length: pages }, (_, page) => page);
    random.shuffleFront(allPages, busyPages);
    return [...allPages.subarray(0, busyPages)].flatMap((page) =>
      [...offsets].map((line) => page * linesPerPage + line),
    );
  }
}
