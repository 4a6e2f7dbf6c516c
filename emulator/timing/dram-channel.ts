import { LINE_BYTES, NONE } from "../../hal/geometry.js";
import type { DramTimingSettings } from "../settings.js";
import { Calendar } from "./calendar.js";

/** The controller DRAM's banks, row buffers, refresh and bus. Cycles count from power-on. */
export class DramChannel {
  private readonly banks: Calendar[];
  private readonly bus: Calendar;
  /** By bank: its open row, and the refresh interval in which that was last used. A refresh closes every row. */
  private readonly openRow: Float64Array;
  private readonly openInterval: Float64Array;

  constructor(private readonly settings: DramTimingSettings) {
    this.banks = Array.from({ length: settings.banks }, () => new Calendar(settings.burstCycles));
    this.bus = new Calendar(settings.burstCycles);
    this.openRow = new Float64Array(settings.banks).fill(NONE);
    this.openInterval = new Float64Array(settings.banks);
  }

  /** Reads or writes `bytes`, and returns when the last burst has crossed the bus. */
  transfer(address: number, bytes: number, earliest: number): number {
    const { banks, rowBytes, burstCycles, columnCycles, refreshIntervalCycles, refreshCycles } = this.settings;
    const row = Math.floor(address / rowBytes);
    const bank = row & (banks - 1);
    const busCycles = burstCycles * Math.ceil(((address & (LINE_BYTES - 1)) + bytes) / LINE_BYTES);

    let start = this.banks[bank].firstGap(earliest, busCycles);
    const interval = Math.floor(start / refreshIntervalCycles);
    if (interval > 0) start = Math.max(start, interval * refreshIntervalCycles + refreshCycles);

    // Column accesses overlap, so the bank is held only while it opens the row and streams the bursts.
    const released = this.banks[bank].book(start, this.open(bank, row, interval) + busCycles);
    return this.bus.book(released - busCycles + columnCycles, busCycles);
  }

  /** Returns the cycles that it takes to bring the row into the bank's buffer. */
  private open(bank: number, row: number, interval: number): number {
    const previous = this.openInterval[bank] === interval ? this.openRow[bank] : NONE;
    this.openRow[bank] = row;
    this.openInterval[bank] = interval;
    if (previous === row) return 0;
    return this.settings.activateCycles + (previous === NONE ? 0 : this.settings.prechargeCycles);
  }
}
