import { isPcm, type PcmStep, type Step } from "../../../rig/transactions/format.js";
import { areOnOneLine, bankDoneOf, beginOf, touchOf } from "../times.js";
import { forget, RuleSet } from "./rule-set.js";

/** What the log itself says that each step waited for. No other rule trusts `after`. */
export class Dependencies extends RuleSet {
  private readonly steps = new Map<number, Step>();

  see(step: Step): void {
    const { findings } = this;
    const { pcm } = this.header;
    const begin = beginOf(step);
    if (begin < step.ready) findings.add("dependency", step, `begins at cycle ${begin}, before it is ready`);
    for (const id of step.after) {
      const earlier = this.steps.get(id);
      // Operations on one line may be in the queue together, and do not wait for the interface.
      if (earlier && isPcm(step) && isPcm(earlier) && areOnOneLine(step, earlier))
        findings.needOrder("dependency", step, touchOf(step, pcm), earlier, bankDoneOf(earlier, pcm));
      else findings.needOrder("dependency", step, begin, earlier);
    }
    if (isPcm(step) && step.forwardedFrom !== undefined) this.checkForwarded(step, this.steps.get(step.forwardedFrom));
    this.steps.set(step.id, step);
  }

  settle(horizon: number): number {
    return forget(this.steps, ({ end }) => end <= horizon);
  }

  /** A write has its data once it waits for nothing but its line and a place in the queue. */
  private checkForwarded(read: PcmStep, write: Step | undefined): void {
    for (const id of write?.after ?? []) {
      const source = this.steps.get(id);
      if (source && !(isPcm(source) && areOnOneLine(source, read)))
        this.findings.needOrder("forwarding", read, read.start, source);
    }
  }
}
