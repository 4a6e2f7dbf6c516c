import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import type { AccessKind, Forecaster } from "./access.js";
import type { Break } from "./running-write.js";

/** Banks are numbered through all channels, one channel after another. */
export type BankWatcher = (bank: number, isWrite: boolean, start: number, end: number) => void;

/** Told each time that its write makes way for a read. */
export type BreakListener = (kind: Break["kind"]) => void;

export type RowCounts = Record<"hits" | "misses", number>;

/** Gives the PCM's operations their time. A `Cycle` counts from the request's arrival, and a number from power-on. */
export interface PcmTiming {
  /** Present with row buffers. */
  readonly rowCounts: RowCounts | undefined;

  /** When the queues take a request that is ready at a cycle. */
  admit(kind: AccessKind, ready: number): number;
  /** When they have room for another line of the request that is being served. */
  roomForLine(): number;
  /** The firmware is done with a line of that request. */
  endLine(): void;

  read(page: number, line: number, cause: Cause, issue: Cycle): Cycle;
  readBack(page: number, line: number, issue: Cycle): Cycle;
  post(page: number, line: number, isWrite: boolean, cause: Cause, issue: Cycle, onBreak?: BreakListener): Cycle;

  /** Serves all that waits. Returns when the last posted operation is done. */
  finish(): number;

  /** From now on, tells `watcher` of each operation, or stretch of a write, as its time on a bank is settled. */
  watchBanks(watcher: BankWatcher): void;
  /** No operation that it has yet to be told of starts before this cycle. */
  unsettledFrom(): number;
}

/** One channel. Alone it times the whole PCM; as one of several it is driven through these members too. */
export interface ChannelTiming extends PcmTiming, Forecaster {
  /** Until this cycle an operation waits for a place in a queue, and the controller takes no request. */
  readonly blockedUntil: number;
  /** No request will arrive before `cycle`. */
  advanceTo(cycle: number): void;
  /** The line that is being served is about to read from this channel. Returns when it may. */
  enterReadQueue(issue: Cycle): Cycle;
  /** The firmware is done with a line, which may not have read from this channel. */
  leaveReadQueue(): void;
}

/** The host's own operation shows its waiting apart. One that the controller added pays for its waiting itself. */
export function waitingCause(cause: Cause): Cause {
  return cause === Cause.pcmRead || cause === Cause.pcmWrite ? Cause.queue : cause;
}
