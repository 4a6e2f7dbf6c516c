import { isPcm, type PcmStep, type Step } from "../../../rig/transactions/format.js";
import { nameOf } from "../findings.js";
import { areOnOneLine, bankDoneOf } from "../times.js";
import { Calendar, type Claim } from "./occupancy.js";
import { RuleSet } from "./rule-set.js";

interface Work extends Claim<PcmStep> {
  /** Whether it needs the bank to itself. Reads of the open row overlap each other. */
  readonly isAlone: boolean;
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
    const isWrite = step.op === "pcmWrite";
    const doneAt = bankDoneOf(step, pcm);
    for (const [index, [start, to]] of step.stretches.entries()) {
      const isFirst = index === 0;
      // A write that hits gives its command while the bank is busy, so that its data comes as that ends.
      const from = pcm.rowBuffers && isWrite && isFirst ? step.bus : start;
      this.calendar.add({ step, from, to, isAlone: isWrite || !pcm.rowBuffers, isFirst, isLast: to === doneAt });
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
    const { step, to, isAlone, isFirst } = work;
    const { last, lastAlone } = bank;
    const opensRow = isFirst && (step.row !== bank.openRow || step.op === "pcmReadBack");
    const from = opensRow ? step.start : work.from;
    const clash = opensRow || isAlone ? last : lastAlone;
    if (clash && from < clash.to) {
      const problem = `takes bank ${step.bank} of channel ${step.channel} at cycle ${from}`;
      this.findings.add("pcm-bank", step, `${problem}, while ${nameOf(clash.step)} has it`, clash.step);
    }
    const { rowBuffers, readCycles } = this.header.pcm;
    if (rowBuffers && opensRow && step.bus - from < readCycles)
      this.findings.add("duration", step, `has ${step.bus - from} cycles to sense its row, which takes ${readCycles}`);
    if (isFirst) bank.openRow = step.row;
    if (!last || to > last.to) bank.last = work;
    if (isAlone && (!lastAlone || to > lastAlone.to)) bank.lastAlone = work;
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
    if (areOnOneLine(step, stopped) && step.forwardedFrom === undefined) return "which writes its own line";
    const limit = this.header.pcm.interruptions?.readLimit ?? 0;
    return reads > limit ? `which may make way for only ${limit} reads` : undefined;
  }
}
