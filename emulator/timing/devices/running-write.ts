import type { InterruptionSettings } from "../../settings.js";

/** How a write makes way for a read. */
export interface Break {
  readonly kind: "pause" | "cancellation";
  /** When the bank is free for the read. */
  readonly at: number;
  /** The programming that the write still needs after it. */
  readonly leftCycles: number;
}

/** A write that a bank is programming, and the rules by which reads may interrupt it. The objects are reused. */
export class RunningWrite {
  /** When its present stretch of programming begins. */
  start = 0;

  private wholeCycles = 0;
  private leftCycles = 0;
  private reads = 0;
  private cancellations = 0;

  constructor(private readonly rules: InterruptionSettings) {}

  /** If no other read comes. */
  get end(): number {
    return this.start + this.leftCycles;
  }

  begin(cycles: number, start: number): void {
    this.start = start;
    this.wholeCycles = cycles;
    this.leftCycles = cycles;
    this.reads = 0;
    this.cancellations = 0;
  }

  /** For a read that wants the bank at `cycle`. Undefined if it must wait for the write's end. */
  breakFor(cycle: number): Break | undefined {
    const { rules, wholeCycles } = this;
    // A write whose data is on its way cannot be stopped before it has begun.
    const soonest = Math.max(cycle, this.start + 1);
    if (this.reads >= rules.readLimit || soonest >= this.end) return undefined;

    const doneCycles = wholeCycles - (this.end - soonest);
    if (doneCycles < rules.cancelBelow * wholeCycles && this.cancellations < rules.cancelLimit) {
      return { kind: "cancellation", at: soonest, leftCycles: wholeCycles };
    }
    const iteration = Math.ceil((doneCycles * rules.iterations) / wholeCycles);
    if (!rules.pauses || iteration >= rules.iterations) return undefined;
    const leftAfter = wholeCycles - Math.floor((iteration * wholeCycles) / rules.iterations);
    return { kind: "pause", at: this.end - leftAfter, leftCycles: leftAfter };
  }

  /** The caller sets `start` when the reads are done with the bank. */
  stop({ kind, leftCycles }: Break): void {
    this.leftCycles = leftCycles;
    if (kind === "cancellation") this.cancellations++;
  }

  /** Counts one more read that goes first, if the write may still make way. */
  admitsRead(): boolean {
    if (this.reads >= this.rules.readLimit) return false;
    this.reads++;
    return true;
  }
}
