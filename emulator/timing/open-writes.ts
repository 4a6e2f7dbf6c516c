import { NONE } from "../../hal/geometry.js";
import type { InterruptionSettings, PcmTimingSettings } from "../settings.js";
import { NEVER } from "./due-times.js";
import type { PcmChannel } from "./pcm-channel.js";
import type { Posted } from "./posted.js";
import { RunningWrite } from "./running-write.js";

/**
 * The writes that banks without row buffers have begun, and that a read may yet interrupt. The rest of such a write
 * is not in its bank's calendar: it is booked when the write is closed, which makes its end final.
 */
export class OpenWrites {
  /** Those with no verify read to come, which leave nothing in the queue for a drain to book. */
  withoutVerify = 0;

  private readonly entries: (Posted | undefined)[];
  private readonly writes: RunningWrite[];

  constructor(
    private readonly pcm: PcmTimingSettings,
    rules: InterruptionSettings,
    private readonly channel: PcmChannel,
  ) {
    this.entries = new Array(pcm.banks).fill(undefined);
    this.writes = this.entries.map(() => new RunningWrite(rules, pcm.writeCycles));
  }

  get firstStart(): number {
    return Math.min(...this.writes.map(({ start }, bank) => (this.has(bank) ? start : NEVER)));
  }

  has(bank: number): boolean {
    return this.entries[bank] !== undefined;
  }

  endOf(bank: number): number {
    return this.writes[bank].end;
  }

  /** The bank whose write is the first to give up its place in the queue, if one does so before `cycle`. */
  firstToLeave(cycle: number): number {
    let first: number = NONE;
    for (let bank = 0; bank < this.entries.length; bank++) {
      if (this.entries[bank]?.thenVerify !== false) continue;
      if (this.endOf(bank) < (first === NONE ? cycle : this.endOf(first))) first = bank;
    }
    return first;
  }

  open(bank: number, posted: Posted, earliest: number): void {
    this.entries[bank] = posted;
    this.writes[bank].begin(posted.page, posted.line, this.channel.send(bank, earliest));
    if (!posted.thenVerify) this.withoutVerify++;
  }

  /** Leaves room in the bank's calendar for a read. Returns false if the read must wait for the write's end. */
  makeWay(bank: number, page: number, line: number, cycle: number): boolean {
    const { channel } = this;
    const { readCycles } = this.pcm;
    const write = this.writes[bank];
    if (channel.firstStart(bank, false, cycle) + readCycles <= write.start) return true;

    const stop = write.breakFor(page, line, cycle);
    // A read that was held up may have booked the time into which the write would be pushed.
    if (!stop || !channel.isFree(bank, write.start, stop.at + readCycles + stop.leftCycles)) return false;
    if (stop.kind !== "joins") channel.program(bank, write.start, stop.at);
    write.stop(stop);
    write.start = stop.at + readCycles;
    this.entries[bank]?.onBreak?.(stop.kind);
    return true;
  }

  close(bank: number): Posted {
    const posted = this.entries[bank] as Posted;
    const { start, end } = this.writes[bank];
    this.channel.program(bank, start, end);
    this.entries[bank] = undefined;
    if (!posted.thenVerify) this.withoutVerify--;
    return posted;
  }
}
