import { DATA_WORDS, NONE, WORD_BYTES } from "../../../hal/geometry.js";
import type { DramTimingSettings } from "../../settings.js";
import type { Step } from "../step.js";

/** The controller DRAM's banks, row buffers, refresh and bus. It serves transfers in the order in which they come. */
export class DramChannel {
  private readonly bankFreeAt: Float64Array;
  private busFreeAt = 0;
  /** By bank: its open row, and the refresh interval in which that was last used. A refresh closes every row. */
  private readonly openRow: Float64Array;
  private readonly openInterval: Float64Array;

  constructor(private readonly settings: DramTimingSettings) {
    this.bankFreeAt = new Float64Array(settings.banks);
    this.openRow = new Float64Array(settings.banks).fill(NONE);
    this.openInterval = new Float64Array(settings.banks);
  }

  /** Returns when the last burst has crossed the bus. */
  serve(step: Step, now: number): number {
    const { banks, rowBytes, columnCycles, refreshIntervalCycles, refreshCycles } = this.settings;
    const { address, length } = step;
    const row = Math.floor((address * WORD_BYTES) / rowBytes);
    const bank = row & (banks - 1);
    const busCycles = dramBusCycles(this.settings, address, length);

    let start = Math.max(now, this.bankFreeAt[bank]);
    const interval = Math.floor(start / refreshIntervalCycles);
    if (interval > 0) start = Math.max(start, interval * refreshIntervalCycles + refreshCycles);

    step.bank = bank;
    step.start = start;
    step.busAt = Math.max(start + this.open(bank, row, interval) + columnCycles, this.busFreeAt);
    this.busFreeAt = step.busAt + busCycles;
    // Column accesses overlap, so the bank is free once it has had the command for the last burst.
    this.bankFreeAt[bank] = this.busFreeAt - columnCycles;
    return this.busFreeAt;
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

/** For `words` from a word's address on, in an open row of an idle device. */
export function idleDramCycles(settings: DramTimingSettings, address: number, words: number): number {
  return settings.columnCycles + dramBusCycles(settings, address, words);
}

function dramBusCycles({ burstCycles }: DramTimingSettings, address: number, words: number): number {
  return burstCycles * Math.ceil(((address & (DATA_WORDS - 1)) + words) / DATA_WORDS);
}
