import type { Step } from "./step.js";

/** Told of each stretch for which a PCM bank works on a step, at the latest when the stretch ends. */
export type BankWatcher = (step: Step, start: number, end: number) => void;

/** What a step is, for a log. docs/transactions.md describes the fields. */
export interface StepFacts {
  op: string;
  [field: string]: string | number | boolean | Int32Array | undefined;
}

export interface StepLog {
  /** May be called again with more facts. */
  describe(step: Step, facts: Partial<StepFacts>): void;
  follows(step: Step, earlier: Step): void;
  /** The step's times are final, or it `isLost` to a power cut. */
  done(step: Step, isLost: boolean): void;
  powerCut(cycle: number): void;
}

/** What watches the timing. It outlives a power cut. */
export class Probes {
  readonly bankWatchers: BankWatcher[] = [];
  log: StepLog | undefined = undefined;
  readonly rowCounts = { hits: 0, misses: 0 };
  /** The PCM writes that the last cut at a cycle has met, in the logic, in a queue or in a bank. */
  writesInFlightAtCut = 0;
  steps = 0;
  strands = 0;

  bankWorks(step: Step, start: number, end: number): void {
    const { bankWatchers } = this;
    for (let index = 0; index < bankWatchers.length; index++) bankWatchers[index](step, start, end);
  }
}
