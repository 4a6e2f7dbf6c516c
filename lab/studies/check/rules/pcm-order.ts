import { isPcm, type PcmStep, type Step } from "../../../rig/transactions/format.js";
import { bankDoneOf, touchOf } from "../times.js";
import { forget, RuleSet } from "./rule-set.js";

/** Operations on one line of the PCM keep the file's order, unless both are reads. */
export class PcmOrder extends RuleSet {
  private readonly writes = new Map<number, PcmStep>();
  private readonly reads = new Map<number, PcmStep>();

  see(step: Step): void {
    if (!isPcm(step)) return;
    const { pcm } = this.header;
    const key = step.page * pcm.linesPerPage + step.line;
    const read = this.reads.get(key);
    const write = this.writes.get(key);
    if (step.forwardedFrom !== undefined) {
      this.checkForwarding(step, write);
      return;
    }
    this.needAfter(step, write);
    if (step.op === "pcmWrite") {
      this.needAfter(step, read);
      this.writes.set(key, step);
    } else if (!read || bankDoneOf(step, pcm) >= bankDoneOf(read, pcm)) {
      this.reads.set(key, step);
    }
  }

  settle(horizon: number): number {
    const isOver = ({ end }: Step): boolean => end <= horizon;
    return forget(this.writes, isOver) + forget(this.reads, isOver);
  }

  private needAfter(step: PcmStep, earlier: PcmStep | undefined): void {
    if (!earlier) return;
    const { pcm } = this.header;
    const rule = step.op === "pcmReadBack" ? "read-back" : "pcm-order";
    this.findings.needOrder(rule, step, touchOf(step, pcm), earlier, bankDoneOf(earlier, pcm));
  }

  private checkForwarding(read: PcmStep, write: PcmStep | undefined): void {
    const { findings } = this;
    if (read.op !== "pcmRead") findings.add("forwarding", read, "is served from the queue, which only a read can be");
    else if (write && write.id !== read.forwardedFrom)
      findings.add("forwarding", read, `gets the data of ${read.forwardedFrom}, not of its line's last write`, write);
  }
}
