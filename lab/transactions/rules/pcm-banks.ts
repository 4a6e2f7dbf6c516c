import { nameOf } from "../findings.js";
import { isPcm, type PcmStep, type Step } from "../format.js";
import { effectOf, programmingOf } from "../times.js";
import { Calendar, type Claim } from "./occupancy.js";
import { RuleSet } from "./rule-set.js";

interface Work extends Claim<PcmStep> {
  /** From when it has the bank to itself. Until then it may overlap other hits of its row. */
  readonly aloneFrom: number;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

interface Bank {
  /** Of all work, and of the work that needs the bank to itself, that which ends last. */
  last?: Work;
  lastAlone?: Work;
  openRow?: number;
  /** A write that has stopped, and the reads for which it has made way. */
  stopped?: PcmStep;
  readsLetIn: number;
}

/** A bank does one thing at a time, but for hits of its open row, and stops a write only for reads that may ask that. */
export class PcmBanks extends RuleSet {
  private readonly calendar = new Calendar<Work>();
  private readonly banks = new Map<number, Bank>();

  see(step: Step): void {
    if (!isPcm(step)) return;
    const { pcm } = this.header;
    const programming = step.op === "pcmWrite" ? programmingOf(step, pcm) : undefined;
    for (const [index, [from, to]] of step.stretches.entries()) {
      const aloneFrom = programming?.[index][0] ?? (pcm.rowBuffers ? to : from);
      const isLast = to === effectOf(step) || !programming;
      this.calendar.add({ step, from, to, aloneFrom, isFirst: index === 0, isLast });
    }
  }

  settle(horizon: number): number {
    return this.calendar.settle(horizon, (work) => {
      const key = work.step.channel * this.header.pcm.banks + work.step.bank;
      const bank = this.banks.get(key) ?? { readsLetIn: 0 };
      this.banks.set(key, bank);
      this.checkBooking(bank, work);
      this.checkInterruption(bank, work);
    });
  }

  private checkBooking(bank: Bank, work: Work): void {
    const { step, from, to, aloneFrom } = work;
    const { last, lastAlone } = bank;
    const opensRow = work.isFirst && (step.row !== bank.openRow || step.op === "pcmReadBack");
    const clash = lastAlone && from < lastAlone.to ? lastAlone : last && (opensRow ? from : aloneFrom) < last.to && last;
    if (clash) {
      const problem = `takes bank ${step.bank} of channel ${step.channel} at cycle ${from}`;
      this.findings.add("pcm-bank", step, `${problem}, while ${nameOf(clash.step)} has it`, clash.step);
    }
    const { rowBuffers, readCycles } = this.header.pcm;
    if (rowBuffers && opensRow && step.bus - from < readCycles)
      this.findings.add("duration", step, `has ${step.bus - from} cycles to sense its row, which takes ${readCycles}`);
    if (work.isFirst) bank.openRow = step.row;
    if (!last || to > last.to) bank.last = work;
    if (aloneFrom < to && (!lastAlone || to > lastAlone.to)) bank.lastAlone = work;
  }

  private checkInterruption(bank: Bank, { step, isLast }: Work): void {
    const { stopped } = bank;
    if (stopped && stopped !== step) {
      const problem = this.whyNotLetIn(step, stopped, ++bank.readsLetIn);
      if (problem) this.findings.add("interruption", step, `interrupts ${nameOf(stopped)}, ${problem}`, stopped);
    } else {
      bank.stopped = isLast ? undefined : step;
      if (isLast) bank.readsLetIn = 0;
    }
  }

  private whyNotLetIn(step: PcmStep, stopped: PcmStep, reads: number): string | undefined {
    if (step.posted) return "though it is posted";
    if (step.page === stopped.page && step.line === stopped.line && step.forwardedFrom === undefined)
      return "which writes its own line";
    const limit = this.header.pcm.interruptions?.readLimit ?? 0;
    return reads > limit ? `which may make way for only ${limit} reads` : undefined;
  }
}
