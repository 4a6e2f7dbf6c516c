import type { ResultHeader } from "../header.js";
import type { Task } from "./point-task.js";
import type { PointStatus, StudyName } from "./result.js";

// What passes between the pool and its threads.

/** Places in the memory that a job shares with the pool, since a busy thread sends no messages. */
export const Gauge = { threadId: 0, share: 1 } as const;

export interface Job {
  readonly task: Task;
  readonly gauges: Float64Array;
}

export interface Outcome {
  readonly status: Exclude<PointStatus, "pending">;
  readonly message?: string;
  readonly result?: ResultHeader<StudyName> & { readonly warnings?: string[] };
  /** A scenario that replays a failure. */
  readonly replay?: string;
}
