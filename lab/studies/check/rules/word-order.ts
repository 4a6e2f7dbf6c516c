import { isDram, isWrite, type Step } from "../../../rig/transactions/format.js";
import { type Extent, extentsOf } from "../extent.js";
import { laterOf } from "../times.js";
import { forget, RuleSet } from "./rule-set.js";

interface Use extends Pick<Extent, "from" | "to"> {
  readonly step: Step;
}

/** Operations on the same words of the DRAM or the store keep the file's order, unless both are reads. */
export class WordOrder extends RuleSet {
  private readonly blocks = new Map<string, Use[]>();

  see(step: Step): void {
    const writes = isWrite(step);
    let lastConflict: Step | undefined;
    for (const { block, from, to } of extentsOf(step)) {
      const kept: Use[] = [{ step, from, to }];
      for (const use of this.blocks.get(block) ?? []) {
        const conflicts = use.from < to && from < use.to && (writes || isWrite(use.step));
        if (conflicts) lastConflict = laterOf(lastConflict, use.step);
        const isSuperseded = from <= use.from && use.to <= to && use.step.end <= step.end && (writes || !conflicts);
        if (!isSuperseded) kept.push(use);
      }
      this.blocks.set(block, kept);
    }
    this.findings.needOrder(isDram(step) ? "dram-order" : "store-order", step, step.start, lastConflict);
  }

  settle(horizon: number): number {
    return forget(this.blocks, (uses) => uses.every(({ step }) => step.end <= horizon));
  }
}
