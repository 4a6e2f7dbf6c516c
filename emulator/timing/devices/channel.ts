import type { Events } from "../events.js";
import type { Probes } from "../probes.js";
import type { Step } from "../step.js";

/** One channel of the PCM: its two queues, its banks and its bus. Whatever it is given is ready to be served. */
export interface Channel {
  /** No operation that the bank watchers have yet to be told of starts before this cycle. */
  readonly unsettledFrom: number;

  freePlaces(isPosted: boolean): number;
  /** There must be a free place. */
  accept(step: Step): void;
  /** For an operation that is not settled and has not begun by `from`, or is under way: it ends no sooner, whatever comes. */
  soonestEnd(step: Step, from: number): number;
  /** Something waits for posted work, which must not be held back. */
  flush(): void;
  /** Row buffers lose their contents with the power. The channel must be idle. */
  closeRows?(): void;
}

export interface ChannelOwner {
  readonly events: Events;
  readonly probes: Probes;
  settle(step: Step, end: number): void;
  /** A queue of the channel may have room again. */
  refill(channel: number): void;
}
