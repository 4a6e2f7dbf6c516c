import { isDram, isPcm, isWrite, NEVER, type Step } from "../../../rig/transactions/format.js";
import type { Rule } from "../findings.js";
import { beginOf, effectOf, laterOf, touchOf } from "../times.js";
import { forget, RuleSet } from "./rule-set.js";

const JOURNAL_REGION = "journal";

/** The latest of each kind of step that a strand has behind it. */
interface Past {
  write?: Step;
  journalRecord?: Step;
  /** A move's read, or a read back. */
  postedRead?: Step;
  previous?: Step;
  /** Among the turns that it has branched into. These do not wait for each other. */
  writeOfTurns?: Step;
}

/** The order within a strand, and the order of writes that the HAL promises to boot. */
export class Strands extends RuleSet {
  private readonly strands = new Map<number, Past>();
  private readonly lanes = new Map<number, Step>();
  private lastWrite: Step | undefined;
  private barrier: Step | undefined;

  see(step: Step): void {
    const past = this.pastOf(step.strand, step.parent);
    this.checkTransfer(step, past.previous);
    past.previous = step;
    if (isWrite(step)) this.seeWrite(step, past);
    else if (isPcm(step) && step.posted) past.postedRead = laterOf(past.postedRead, step);
    else if (step.op === "release") this.needEffect("release", step, step.end, lastWriteOf(past));
    else if (step.op === "line" || step.op === "turn") this.end(step, past);
  }

  settle(horizon: number): number {
    return forget(this.lanes, ({ end }) => end <= horizon);
  }

  /** A turn comes after what its parent did before the overlap. */
  private pastOf(strand: number, parent: number | undefined): Past {
    let past = this.strands.get(strand);
    if (!past) {
      const { write, postedRead } = parent === undefined ? ({} as Past) : this.pastOf(parent, undefined);
      past = { write, postedRead };
      this.strands.set(strand, past);
    }
    return past;
  }

  private end({ strand, parent }: Step, past: Past): void {
    this.strands.delete(strand);
    if (parent === undefined) return;
    const outer = this.pastOf(parent, undefined);
    outer.writeOfTurns = laterOf(outer.writeOfTurns, lastWriteOf(past));
  }

  private seeWrite(write: Step, past: Past): void {
    const touch = touchOf(write, this.header.pcm);
    const { lane } = write;
    if (isPcm(write)) {
      this.findings.needOrder("arrival", write, beginOf(write), past.postedRead);
      this.needEffect("journal", write, touch, past.journalRecord);
    } else if (lane === undefined) {
      this.needWriteOrder("barrier", write, touch, this.lastWrite);
    } else {
      this.needWriteOrder("lane-order", write, touch, this.lanes.get(lane));
      this.lanes.set(lane, write);
    }
    this.needWriteOrder("barrier", write, touch, this.barrier);
    this.needWriteOrder("strand-order", write, touch, lastWriteOf(past));

    if (!isPcm(write) && lane === undefined) this.barrier = write;
    if (isDram(write) && write.region === JOURNAL_REGION) past.journalRecord = write;
    past.write = laterOf(past.write, write);
    this.lastWrite = laterOf(this.lastWrite, write);
  }

  /** The parts of a fetch or a spill come in a row, and each passes on the data of the one before. */
  private checkTransfer(step: Step, previous: Step | undefined): void {
    if (previous?.op === "storeRead" || step.op === "storeSend" || step.op === "storeWrite")
      this.findings.needOrder("arrival", step, step.start, previous);
  }

  private needWriteOrder(rule: Rule, write: Step, touch: number, earlier: Step | undefined): void {
    this.needEffect(earlier && effectOf(earlier) === NEVER ? "power-cut" : rule, write, touch, earlier);
  }

  private needEffect(rule: Rule, step: Step, cycle: number, earlier: Step | undefined): void {
    if (earlier) this.findings.needOrder(rule, step, cycle, earlier, effectOf(earlier));
  }
}

function lastWriteOf({ write, writeOfTurns }: Past): Step | undefined {
  return laterOf(write, writeOfTurns);
}
