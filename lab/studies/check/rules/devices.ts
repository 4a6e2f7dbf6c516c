import { type DramStep, isDram, isPcm, NEVER, type PcmStep, type Step } from "../../../rig/transactions/format.js";
import { bankDoneOf } from "../times.js";
import { Occupancy } from "./occupancy.js";
import { RuleSet } from "./rule-set.js";

/** The buses, the PCM's queues and the DRAM's banks hold no more than they can. */
export class Devices extends RuleSet {
  private readonly pcmBuses = new Occupancy(this.findings, "pcm-bus", 1, (channel) => `the bus of channel ${channel}`);
  private readonly readQueues = this.queuesOf("read");
  private readonly writeQueues = this.queuesOf("write");
  private readonly dramBus = new Occupancy(this.findings, "dram-bus", 1, () => "the DRAM's bus");
  private readonly dramBanks = new Occupancy(this.findings, "dram-bank", 1, (bank) => `bank ${bank} of the DRAM`);

  see(step: Step): void {
    if (isPcm(step)) this.seePcm(step);
    else if (isDram(step)) this.seeDram(step);
  }

  settle(horizon: number): number {
    const all = [this.pcmBuses, this.readQueues, this.writeQueues, this.dramBus, this.dramBanks];
    return all.reduce((left, each) => left + each.settle(horizon), 0);
  }

  private queuesOf(kind: "read" | "write"): Occupancy {
    const nameOfPlace = (channel: number): string => `a place in the ${kind} queue of channel ${channel}`;
    return new Occupancy(this.findings, `${kind}-queue`, this.header.pcm[`${kind}Queue`], nameOfPlace);
  }

  private seePcm(step: PcmStep): void {
    const { burstCycles, rowBuffers } = this.header.pcm;
    const { bus, channel, queued, dequeued, posted, placeOf } = step;
    this.pcmBuses.claim(step, bus, bus + burstCycles, channel);
    // With row buffers a bank takes a write and its read back together.
    if (rowBuffers && placeOf !== undefined) return;
    const leaves = rowBuffers ? (dequeued ?? step.start) : bankDoneOf(step, this.header.pcm);
    (posted ? this.writeQueues : this.readQueues).claim(step, queued, leaves, channel);
  }

  private seeDram(step: DramStep): void {
    const { start, bus, end, bank } = step;
    // The log does not say how long a lost one would have taken.
    if (end === NEVER) return;
    this.dramBus.claim(step, bus, end);
    this.dramBanks.claim(step, start, end - this.header.dram.columnCycles, bank);
  }
}
