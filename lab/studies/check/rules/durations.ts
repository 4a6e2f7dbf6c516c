import {
  type DramStep,
  type Header,
  isDram,
  isPcm,
  isStore,
  type PcmStep,
  type Step,
  type StoreStep,
  WORDS_IN_LINE,
} from "../../../rig/transactions/format.js";
import type { Findings } from "../findings.js";
import { programmingOf } from "../programming.js";
import { effectOf } from "../times.js";

/** Each operation gets the time that its device needs, and a write stops only where it can. */
export class Durations {
  readonly stops = { pauses: 0, cancellations: 0 };
  private lastSend: Step | undefined;

  constructor(
    private readonly header: Header,
    private readonly findings: Findings,
  ) {}

  see(step: Step): void {
    if (step.op === "storeSend") this.lastSend = step;
    if (step.lost) return;
    if (isPcm(step)) this.seePcm(step);
    else if (isDram(step)) this.seeDram(step);
    else if (isStore(step)) this.seeStore(step);
    else this.need(step, "its work", step.end - step.start, 0);
  }

  private need(step: Step, purpose: string, cycles: number, least: number): void {
    if (cycles < least)
      this.findings.add("duration", step, `has ${cycles} cycles for ${purpose}, which takes ${least}`);
  }

  private seePcm(step: PcmStep): void {
    const { rowBuffers, readCycles, burstCycles, interfaceCycles } = this.header.pcm;
    const { queued, start, bus, end, stretches } = step;
    if (stretches[0]?.[0] !== start || queued > Math.min(start, bus)) {
      this.findings.add("duration", step, "does not go from its queue to its bank at its start");
      return;
    }
    this.need(step, "the interface", end - effectOf(step), interfaceCycles);
    if (step.op === "pcmWrite") {
      if (rowBuffers) this.need(step, "its command", bus - start, 0);
      this.need(step, "its burst", (rowBuffers ? stretches[0][1] : start) - bus, burstCycles);
      this.checkProgramming(step);
      return;
    }
    this.need(step, "its burst", end - interfaceCycles - bus, burstCycles);
    // With row buffers, only the bank knows whether the row must be sensed.
    this.need(step, "sensing", Math.min(stretches[0][1], bus) - start, rowBuffers ? 0 : readCycles);
  }

  private checkProgramming(write: PcmStep): void {
    const { cycles, neededCycles, pauses, cancellations, wrongStop } = programmingOf(write, this.header.pcm);
    this.stops.pauses += pauses;
    this.stops.cancellations += cancellations;
    if (wrongStop !== undefined)
      this.findings.add("interruption", write, `stops at cycle ${wrongStop}, but can neither pause nor be cancelled`);
    else if (write.stretches.length > 1 && cycles > neededCycles)
      this.findings.add("interruption", write, `programs for ${cycles} cycles, so it was cancelled out of turn`);
    else this.need(write, "programming", cycles, neededCycles);
  }

  private seeDram(step: DramStep): void {
    const { columnCycles, burstCycles } = this.header.dram;
    this.need(step, "reaching its column", step.bus - step.start, columnCycles);
    this.need(step, "its bursts", step.end - step.bus, Math.ceil(step.words / WORDS_IN_LINE) * burstCycles);
  }

  private seeStore(step: StoreStep): void {
    const { store, pcm } = this.header;
    const times = [step.lines === 1 && store.lineCycles, step.lines === pcm.linesPerPage && store.pageCycles];
    const fitting = times.filter((cycles) => cycles !== false);
    const transfer = step.op === "storeRead" ? step : this.lastSend;
    const cycles = transfer ? transfer.end - transfer.start : 0;
    this.need(step, "its transfer", cycles, fitting.length > 0 ? Math.min(...fitting) : store.lineCycles);
    this.lastSend = undefined;
  }
}
