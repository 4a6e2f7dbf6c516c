import { isPcm, type Step } from "../format.js";
import { beginOf, effectOf, touchOf } from "../times.js";
import { forget, RuleSet } from "./rule-set.js";

/** What the log itself says that each step waited for. No other rule trusts `after`. */
export class Dependencies extends RuleSet {
  private readonly steps = new Map<number, Step>();

  see(step: Step): void {
    const { findings } = this;
    const begin = beginOf(step);
    if (begin < step.ready) findings.add("dependency", step, `begins at cycle ${begin}, before it is ready`);
    for (const id of step.after) {
      const earlier = this.steps.get(id);
      if (earlier && areOnOneLine(step, earlier))
        findings.needOrder("dependency", step, touchOf(step, this.header.pcm), earlier, effectOf(earlier));
      else findings.needOrder("dependency", step, begin, earlier);
    }
    this.steps.set(step.id, step);
  }

  settle(horizon: number): number {
    return forget(this.steps, ({ end }) => end <= horizon);
  }
}

/** Those may be in the queue together, and do not wait for the interface. */
function areOnOneLine(one: Step, other: Step): boolean {
  return isPcm(one) && isPcm(other) && one.page === other.page && one.line === other.line;
}
