import { Kind, type Step } from "../../../emulator/timing/step.js";
import { plus, type Timeline } from "./timeline.js";
import type { Signal } from "./vcd-file.js";

/** Hits on an open row overlap, so a bank counts its operations. */
const BANK_BITS = 16;

/** The operations that each PCM bank is working on. */
export class BankSignals {
  private readonly used = new Set<Signal>();
  /** Steps are reused, so each is kept with the id under which a stretch of it was shown. */
  private readonly shown = new WeakMap<Step, number>();

  constructor(
    private readonly timeline: Timeline,
    private readonly channels: number,
  ) {}

  works(step: Step, start: number, end: number): void {
    const { id, channel, bank, isWrite } = step;
    this.shown.set(step, id);
    const scope = this.channels === 1 ? `banks.bank${bank}` : `banks.channel${channel}.bank${bank}`;
    const operations = this.timeline.signal(`${scope}.${isWrite ? "writing" : "reading"}`, BANK_BITS);
    this.used.add(operations);
    this.timeline.add(start, [operations, plus(1)]);
    this.timeline.add(end, [operations, plus(-1)]);
  }

  /** A bank may tell of a stretch only at its end, which a power cut forestalls. */
  showUnfinished(steps: readonly Step[], cutAt: number): void {
    for (const step of steps) {
      const isUnderWay = step.kind === Kind.pcm && step.start <= cutAt && this.shown.get(step) !== step.id;
      if (isUnderWay) this.works(step, step.start, cutAt);
    }
  }

  stop(cycle: number): void {
    this.timeline.join(
      cycle,
      [...this.used].map((operations) => [operations, 0]),
    );
  }
}
