import type { InterruptionSettings } from "../settings.js";

/** How a write makes way for a read. A read that `joins` finds the write stopped already, for an earlier one. */
export interface Break {
  readonly kind: "pause" | "cancellation" | "joins";
  /** When the bank is free for the read. */
  readonly at: number;
  /** The programming that the write still needs after it. */
  readonly leftCycles: number;
}

/** A write that a bank is programming, and the rules by which reads may interrupt it. The objects are reused. */
export class RunningWrite {
  /** When its present stretch of programming begins. */
  start = 0;
  leftCycles = 0;

  private page = 0;
  private line = 0;
  private reads = 0;
  private cancellations = 0;

  constructor(
    private readonly rules: InterruptionSettings,
    private readonly writeCycles: number,
  ) {}

  /** If no other read comes. */
  get end(): number {
    return this.start + this.leftCycles;
  }

  begin(page: number, line: number, start: number): void {
    this.page = page;
    this.line = line;
    this.start = start;
    this.leftCycles = this.writeCycles;
    this.reads = 0;
    this.cancellations = 0;
  }

  /** For a read that wants the bank at `cycle`. Undefined if it must wait for the write's end. */
  breakFor(page: number, line: number, cycle: number): Break | undefined {
    const { rules, writeCycles, start, leftCycles } = this;
    // Its own line's cells hold neither the old data nor the new.
    if ((page === this.page && line === this.line) || this.reads >= rules.readLimit) return undefined;
    if (this.reads > 0 && cycle <= start) return { kind: "joins", at: start, leftCycles };

    // A write whose data is on its way cannot be stopped before it has begun.
    const soonest = Math.max(cycle, start + 1);
    const doneCycles = writeCycles - (this.end - soonest);
    if (doneCycles < rules.cancelBelow * writeCycles && this.cancellations < rules.cancelLimit) {
      return { kind: "cancellation", at: soonest, leftCycles: writeCycles };
    }
    const iteration = Math.ceil((doneCycles * rules.iterations) / writeCycles);
    if (!rules.pauses || iteration >= rules.iterations) return undefined;
    const leftAfter = writeCycles - Math.floor((iteration * writeCycles) / rules.iterations);
    return { kind: "pause", at: this.end - leftAfter, leftCycles: leftAfter };
  }

  /** The caller then sets `start` to when the read is done with the bank. */
  stop({ kind, leftCycles }: Break): void {
    this.leftCycles = leftCycles;
    this.reads++;
    if (kind === "cancellation") this.cancellations++;
  }

  copyFrom(other: RunningWrite): void {
    this.start = other.start;
    this.leftCycles = other.leftCycles;
    this.page = other.page;
    this.line = other.line;
    this.reads = other.reads;
    this.cancellations = other.cancellations;
  }
}
