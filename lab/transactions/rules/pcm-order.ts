import { isPcm, type PcmStep, type Step } from "../format.js";
import { effectOf, laterOf, lineKeyOf, touchOf } from "../times.js";
import { forget, RuleSet } from "./rule-set.js";

/** Operations on one line of the PCM keep the file's order, unless both are reads. */
export class PcmOrder extends RuleSet {
  private readonly writes = new Map<number, PcmStep>();
  private readonly reads = new Map<number, PcmStep>();

  see(step: Step): void {
    if (!isPcm(step)) return;
    const key = lineKeyOf(step, this.header.pcm);
    const write = this.writes.get(key);
    if (step.forwardedFrom !== undefined) {
      this.checkForwarding(step, write);
      return;
    }
    this.needAfter(step, write);
    if (step.op === "pcmWrite") {
      this.needAfter(step, this.reads.get(key));
      this.writes.set(key, step);
    } else {
      this.reads.set(key, laterOf(this.reads.get(key), step) as PcmStep);
    }
  }

  settle(horizon: number): number {
    const isOver = ({ end }: Step): boolean => end <= horizon;
    return forget(this.writes, isOver) + forget(this.reads, isOver);
  }

  private needAfter(step: PcmStep, earlier: PcmStep | undefined): void {
    if (!earlier) return;
    const rule = step.op === "pcmReadBack" ? "read-back" : "pcm-order";
    this.findings.needOrder(rule, step, touchOf(step, this.header.pcm), earlier, effectOf(earlier));
  }

  private checkForwarding(read: PcmStep, write: PcmStep | undefined): void {
    const { findings } = this;
    if (read.op !== "pcmRead") findings.add("forwarding", read, "is served from the queue, which only a read can be");
    else if (write && write.id !== read.forwardedFrom)
      findings.add("forwarding", read, `gets the data of ${read.forwardedFrom}, not of its line's last write`, write);
    else if (write) findings.needOrder("forwarding", read, read.start, write, write.queued);
  }
}
