import type { Step } from "../../emulator/timing/step.js";
import { type Change, plus, type Timeline } from "./timeline.js";
import type { Signal } from "./vcd-file.js";

/** Hits on an open row overlap, so a bank counts its operations. */
const BANK_BITS = 16;

/** The operations that each PCM bank is working on. */
export class BankSignals {
  private readonly used = new Set<Signal>();

  constructor(
    private readonly timeline: Timeline,
    private readonly channels: number,
  ) {}

  works({ channel, bank, isWrite }: Step, start: number, end: number): void {
    const scope = this.channels === 1 ? `banks.bank${bank}` : `banks.channel${channel}.bank${bank}`;
    const operations = this.timeline.signal(`${scope}.${isWrite ? "writing" : "reading"}`, BANK_BITS);
    this.used.add(operations);
    this.timeline.add(start, [operations, plus(1)]);
    this.timeline.add(end, [operations, plus(-1)]);
  }

  stop(): Change[] {
    return [...this.used].map((operations) => [operations, 0]);
  }
}
