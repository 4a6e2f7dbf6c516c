import type { PcmTimingSettings } from "../settings.js";
import { Calendar } from "./calendar.js";
import type { BankWatcher } from "./pcm-timing.js";

/** The PCM's banks and the bus that they share. Cycles count from power-on. */
export class PcmChannel {
  /** What a read and a write take when nothing is in their way. */
  readonly idleReadCycles: number;
  readonly idleWriteCycles: number;
  watcher: BankWatcher | undefined = undefined;

  private readonly banks: Calendar[];
  private readonly bus: Calendar;

  constructor(private readonly settings: PcmTimingSettings) {
    // A stretch of an interrupted write can be of any length.
    const leastCycles = settings.interruptions ? 1 : Math.min(settings.readCycles, settings.writeCycles);
    this.banks = Array.from({ length: settings.banks }, () => new Calendar(leastCycles));
    this.bus = new Calendar(settings.burstCycles);
    this.idleReadCycles = settings.readCycles + settings.burstCycles;
    this.idleWriteCycles = settings.writeCycles + settings.burstCycles;
  }

  /** When the bank could start such an operation. */
  firstStart(bank: number, isWrite: boolean, earliest: number): number {
    return this.banks[bank].firstGap(earliest, isWrite ? this.idleWriteCycles : this.settings.readCycles);
  }

  /** Returns when the line has crossed the bus. */
  read(bank: number, earliest: number): number {
    const { readCycles, burstCycles } = this.settings;
    const sensed = this.banks[bank].book(earliest, readCycles);
    this.watcher?.(bank, false, sensed - readCycles, sensed);
    return this.bus.book(sensed, burstCycles);
  }

  /** Returns when the cells are programmed. */
  write(bank: number, earliest: number): number {
    const { writeCycles, burstCycles } = this.settings;
    const programmed = this.banks[bank].book(this.bus.book(earliest, burstCycles), writeCycles);
    this.watcher?.(bank, true, programmed - writeCycles, programmed);
    return programmed;
  }

  /** Sends a write's data, and leaves its bank to be booked by `program`. Returns when the bank can start it. */
  send(bank: number, earliest: number): number {
    const { writeCycles, burstCycles } = this.settings;
    return this.banks[bank].firstGap(this.bus.book(earliest, burstCycles), writeCycles);
  }

  isFree(bank: number, start: number, end: number): boolean {
    return this.banks[bank].firstGap(start, end - start) === start;
  }

  /** Books a stretch of a write, in time that is free. */
  program(bank: number, start: number, end: number): void {
    this.banks[bank].book(start, end - start);
    this.watcher?.(bank, true, start, end);
  }
}
