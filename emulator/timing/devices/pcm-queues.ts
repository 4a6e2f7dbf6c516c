import type { PcmTimingSettings } from "../../settings.js";
import { type Events, NEVER } from "../events.js";
import type { Probes } from "../probes.js";
import { type Step, Steps } from "../step.js";
import { BankMap } from "./bank-map.js";
import type { Channel, ChannelOwner } from "./channel.js";
import { PlainChannel } from "./plain-channel.js";
import { RowArbiter } from "./row-arbiter.js";

/** Deals operations to the PCM's channels. One that finds its queue full waits before it, and no request is taken. */
export class PcmQueues implements ChannelOwner {
  readonly events: Events;
  readonly probes: Probes;

  private readonly map: BankMap;
  private readonly channels: Channel[];
  /** By channel, the reads that wait for a place, and then the posted work that does. */
  private readonly overflows: Steps[];
  private overflowing = 0;
  private readonly hasRowBuffers: boolean;

  constructor(
    settings: PcmTimingSettings,
    private readonly graph: Omit<ChannelOwner, "refill"> & { noteQueued(step: Step): void },
  ) {
    const { channels, rowBuffer } = settings;
    this.events = graph.events;
    this.probes = graph.probes;
    this.hasRowBuffers = rowBuffer !== undefined;
    this.map = new BankMap(settings);
    this.channels = Array.from({ length: channels }, (_, number) =>
      rowBuffer ? new RowArbiter(settings, rowBuffer, number, this) : new PlainChannel(settings, number, this),
    );
    this.overflows = Array.from({ length: 2 * channels }, () => new Steps());
  }

  get unsettledFrom(): number {
    return Math.min(this.events.now, ...this.channels.map(({ unsettledFrom }) => unsettledFrom));
  }

  /** In all channels together, since a request's is known only once it is mapped. */
  freePlaces(isPosted: boolean): number {
    if (this.overflowing > 0) return 0;
    let places = 0;
    for (let number = 0; number < this.channels.length; number++) places += this.channels[number].freePlaces(isPosted);
    return places;
  }

  /** Makes a new step an operation on a line. */
  prepare(step: Step, page: number, line: number, isPosted: boolean): void {
    step.channel = this.map.channelOf(page, line);
    step.bank = this.map.bankOf(page, line);
    if (this.hasRowBuffers) step.row = this.map.rowOf(page, line);
    step.isPosted = isPosted;
    step.queuedAt = NEVER;
    step.busAt = NEVER;
    step.verify = undefined;
    step.senses = false;
    step.isUrgent = false;
    step.isWanted = false;
    step.onBreak = undefined;
    step.passage = undefined;
    step.onQueued = undefined;
  }

  submit(step: Step): void {
    const channel = this.channels[step.channel];
    const overflow = this.overflows[2 * step.channel + (step.isPosted ? 1 : 0)];
    if (overflow.count === 0 && channel.freePlaces(step.isPosted) > 0) {
      this.enter(step, channel);
      return;
    }
    overflow.add(step);
    this.overflowing++;
  }

  soonestEnd(step: Step, from: number): number {
    return this.channels[step.channel].soonestEnd(step, from);
  }

  /** Something waits for this operation. */
  want(step: Step): void {
    step.isWanted = true;
    if (step.queuedAt !== NEVER) this.channels[step.channel].flush();
  }

  flush(): void {
    for (const channel of this.channels) channel.flush();
  }

  closeRows(): void {
    for (const channel of this.channels) channel.closeRows?.();
  }

  settle(step: Step, end: number): void {
    this.graph.settle(step, end);
  }

  refill(channel: number): void {
    this.events.wake();
    for (let queue = 0; queue < 2 && this.overflowing > 0; queue++) {
      const overflow = this.overflows[2 * channel + queue];
      while (overflow.count > 0 && this.channels[channel].freePlaces(queue === 1) > 0) {
        this.overflowing--;
        this.enter(overflow.removeAt(0), this.channels[channel]);
      }
    }
  }

  private enter(step: Step, channel: Channel): void {
    step.queuedAt = this.events.now;
    channel.accept(step);
    if (step.isWanted) channel.flush();
    this.graph.noteQueued(step);
  }
}
