import type { ResultHeader } from "../config/result-header.js";
import type { StudyName } from "./list.js";
import type { Order } from "./order.js";

// What passes between the pool and its threads.

/** Places in the memory that an errand shares with the pool, since a busy thread sends no messages. */
export const Gauge = { threadId: 0, share: 1, count: 2 } as const;

export interface Errand {
  readonly study: StudyName;
  readonly order: Order;
  /** Whether to stop once the order is checked. */
  readonly checksOnly?: boolean;
  /** Where relative paths start, if the process may change its folder meanwhile. */
  readonly folder?: string;
  readonly mayUseThreads?: boolean;
}

export type GaugedErrand = Errand & { readonly gauges: Float64Array };

export interface Outcome {
  /** `check-failed` lost data or halted; `error` could not be run to its end. */
  readonly status: "done" | "check-failed" | "error";
  readonly message?: string;
  readonly result?: ResultHeader<StudyName> & { readonly warnings?: string[] };
  /** A scenario that replays a failure. */
  readonly replay?: string;
  /** The last count of its progress. */
  readonly count?: number;
  /** Present if an error ended it, which would lose its class on the way from a thread. */
  readonly thrown?: { readonly isBadInput: boolean; readonly stack?: string };
}
