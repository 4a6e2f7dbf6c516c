import type { OutputFile } from "../../base/io/output-file.js";
import { Signal, type Value, VcdFile } from "./vcd-file.js";

/** The cycles that a waveform covers, both included. */
export interface CycleWindow {
  readonly first: number;
  readonly last: number;
}

/** A new value, or a function that makes it from the one before. */
export type Change = readonly [signal: Signal, value: Value | ((before: number) => number)];

export const plus = (amount: number) => (before: number) => before + amount;

interface Step {
  readonly cycle: number;
  readonly changes: readonly Change[];
  readonly mayShareTime: boolean;
}

const LEAST_STEPS_SORTED = 4096;
/** The clock is taken in whole hertz, so that times are exact however long the run. */
const PS_PER_SECOND = 10n ** 12n;

/**
 * Puts changes into the order of time. The emulator serves one request at a time, and learns late when posted work
 * runs, so they come out of order, and wait here until nothing earlier can come.
 */
export class Timeline {
  private readonly file: VcdFile;
  private readonly signals = new Map<string, Signal>();
  private readonly hertz: bigint;
  private waiting: Step[] = [];
  private sortAt = LEAST_STEPS_SORTED;
  private isInWindow = false;
  private lastCycle = -1;
  private lastPs = 0n;

  constructor(
    output: OutputFile,
    readonly window: CycleWindow,
    clockGHz: number,
  ) {
    this.hertz = BigInt(Math.round(clockGHz * 1e9));
    this.file = new VcdFile(output, this.startOf(window.first));
  }

  /** The signal at a path of identifiers with dots between them. `bits` counts only when it is first asked for. */
  signal(path: string, bits: number): Signal {
    const signal = this.signals.get(path) ?? new Signal(["chalco", ...path.split(".")], bits);
    this.signals.set(path, signal);
    return signal;
  }

  add(cycle: number, ...changes: Change[]): void {
    if (cycle <= this.window.last) this.waiting.push({ cycle, changes, mayShareTime: false });
  }

  /** A cycle has few picoseconds, so these share that of the step before, unless they would hide a value of it. */
  join(cycle: number, changes: readonly Change[]): void {
    if (cycle <= this.window.last) this.waiting.push({ cycle, changes, mayShareTime: true });
  }

  dropAfter(cycle: number): void {
    this.waiting = this.waiting.filter((step) => step.cycle <= cycle);
  }

  /** Nothing will be added before this cycle any more. */
  settleBefore(cycle: number): void {
    if (this.waiting.length >= this.sortAt) this.writeBefore(cycle);
  }

  finish(endCycle: number): void {
    this.writeBefore(Number.POSITIVE_INFINITY);
    this.enterWindow();
    this.file.advanceTo(
      this.startOf(Math.max(Math.min(endCycle, this.window.last), this.lastCycle, this.window.first) + 1),
    );
    this.file.finish(
      `The clock runs at ${this.hertz} Hz. Steps within one cycle are 1 ps apart. Signals that end in _name are ASCII.`,
    );
  }

  private writeBefore(cycle: number): void {
    // The sort is stable, so steps within a cycle keep the order in which the firmware took them.
    const steps = this.waiting.sort((one, other) => one.cycle - other.cycle);
    const due = steps.findLastIndex((step) => step.cycle < cycle) + 1;
    for (const step of steps.slice(0, due)) this.write(step);
    this.waiting = steps.slice(due);
    this.sortAt = 2 * this.waiting.length + LEAST_STEPS_SORTED;
  }

  private write({ cycle, changes, mayShareTime }: Step): void {
    const isShown = cycle >= this.window.first;
    if (isShown) {
      this.enterWindow();
      const sharesTime = mayShareTime && changes.every(([{ changedAtPs }]) => changedAtPs !== this.lastPs);
      if (cycle !== this.lastCycle) this.lastPs = this.startOf(cycle);
      else if (!sharesTime && this.lastPs + 1n < this.startOf(cycle + 1)) this.lastPs++;
      this.lastCycle = cycle;
    }
    for (const [signal, next] of changes) {
      const value = typeof next === "function" ? next(signal.value as number) : next;
      if (isShown) this.file.change(this.lastPs, signal, value);
      else signal.value = value;
    }
  }

  /** What the run left in the signals before the window is where they start. */
  private enterWindow(): void {
    if (this.isInWindow) return;
    this.isInWindow = true;
    for (const signal of this.signals.values()) this.file.declare(signal);
  }

  private startOf(cycle: number): bigint {
    return (BigInt(cycle) * PS_PER_SECOND + this.hertz - 1n) / this.hertz;
  }
}
