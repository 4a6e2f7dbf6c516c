import type { PcmTimingSettings } from "../../settings.js";
import type { Step } from "../step.js";
import type { Channel, ChannelOwner } from "./channel.js";
import { PlainBank } from "./plain-bank.js";
import { YieldingWork } from "./yielding-work.js";

/** A channel whose banks have no row buffers. An operation keeps its place in a queue until its bank is done with it. */
export class PlainChannel implements Channel {
  private readonly banks: PlainBank[];
  private busFreeAt = 0;
  private reads = 0;
  private posted = 0;
  private readonly yielding: YieldingWork;

  constructor(
    private readonly settings: PcmTimingSettings,
    private readonly number: number,
    private readonly owner: ChannelOwner,
  ) {
    const { banks } = settings;
    this.yielding = new YieldingWork(settings.drainFrom);
    this.banks = Array.from(
      { length: banks },
      (_, bank) => new PlainBank(settings, number * banks + bank, this, owner),
    );
  }

  get unsettledFrom(): number {
    return Math.min(...this.banks.map(({ busyFrom }) => busyFrom));
  }

  freePlaces(isPosted: boolean): number {
    return isPosted ? this.settings.writeQueue - this.posted : this.settings.readQueue - this.reads;
  }

  accept(step: Step): void {
    if (step.isPosted) this.post(step);
    else this.reads++;
    this.banks[step.bank].accept(step);
  }

  soonestEnd(step: Step, from: number): number {
    return this.banks[step.bank].soonestEnd(step, from);
  }

  /** Posted work is never held back here. */
  flush(): void {}

  /** Books the bus for an operation's line, and returns when that has crossed. */
  transfer(step: Step, now: number): number {
    step.busAt = Math.max(now, this.busFreeAt);
    this.busFreeAt = step.busAt + this.settings.burstCycles;
    return this.busFreeAt;
  }

  /** `heir` takes over the operation's place. */
  leave(step: Step, heir: Step | undefined): void {
    const { yielding } = this;
    if (heir !== undefined) {
      heir.isUrgent = step.isUrgent;
      if (!step.isUrgent) yielding.replace(step, heir);
      return;
    }
    if (step.isPosted) this.posted--;
    else this.reads--;
    if (step.isPosted && !step.isUrgent) yielding.remove(step);
    this.owner.refill(this.number);
  }

  private post(step: Step): void {
    const { yielding, settings } = this;
    this.posted++;
    yielding.add(step);
    if (yielding.count < settings.drainFrom) return;
    while (yielding.count > settings.drainTo) yielding.removeOldest().isUrgent = true;
  }
}
