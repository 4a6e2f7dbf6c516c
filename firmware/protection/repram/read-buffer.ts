import { copyWords, mix } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import type { Scoreboard } from "../../../hal/clock.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { copyData } from "../../../hal/lines.js";
import type { Counter } from "../../../hal/monitor.js";
import { bitsFor } from "../../../hal/shape.js";
import type { Context } from "../../runtime/context.js";
import { claimFills } from "../../runtime/misses.js";

/** Rebuilt lines, direct-mapped. It is asked alongside the filter, so a miss costs no time. */
export class ReadBuffer {
  private readonly pages: Int32Array;
  private readonly lines: Int32Array;
  private readonly data: Int32Array;
  private readonly fills: Scoreboard;
  private readonly hits: Counter;

  constructor(private readonly context: Context) {
    const { sram, geometry } = context;
    const entries = context.settings.repram.readBuffer.lines;
    this.pages = sram
      .words("readBuffer.pages", entries, { entries, fields: { valid: 1, page: bitsFor(geometry.pages) } })
      .fill(NONE);
    this.lines = sram.words("readBuffer.lines", entries, { entries, fields: { line: bitsFor(geometry.linesPerPage) } });
    this.data = sram.words("readBuffer.data", entries * DATA_WORDS, { entries, fields: { data: 32 * DATA_WORDS } });
    this.fills = claimFills(context, "readBuffer", entries, Cause.readBuffer);
    this.hits = context.monitor.hostCounter("readBuffer.hits");
  }

  /** Fills `into` on a hit. */
  read(page: number, line: number, into: Int32Array): boolean {
    if (!this.holds(page, line)) return false;
    const { clock, settings } = this.context;
    this.fills.await(this.slotOf(page, line), clock.now);
    clock.spend(Cause.readBuffer, settings.repram.readBuffer.cycles);
    copyData(this.data, this.slotOf(page, line) * DATA_WORDS, into);
    this.hits.add(1);
    return true;
  }

  insert(page: number, line: number, data: Int32Array): void {
    const slot = this.slotOf(page, line);
    this.pages[slot] = page;
    this.lines[slot] = line;
    copyWords(data, 0, this.data, slot * DATA_WORDS, DATA_WORDS);
    this.fills.release(slot, this.context.clock.now);
  }

  /** Keeps a buffered line in step with a write. */
  update(page: number, line: number, data: Int32Array): void {
    if (this.holds(page, line)) this.insert(page, line, data);
  }

  private holds(page: number, line: number): boolean {
    const slot = this.slotOf(page, line);
    return this.pages[slot] === page && this.lines[slot] === line;
  }

  private slotOf(page: number, line: number): number {
    return ((mix(page) >>> 2) + line) % this.pages.length;
  }
}
