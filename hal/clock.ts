import type { Cause } from "./causes.js";
import type { NONE } from "./geometry.js";

/**
 * Controller cycles since the current line of a request entered the logic, counted as on an idle device. That keeps
 * the firmware's arithmetic in small integers, and its choices free of how busy the device is.
 */
export type Cycle = number;

export type Chore = Cause | typeof NONE;

/**
 * Keeps requests that overlap in time from using something of the SRAM too early. It changes no data: the firmware
 * serves one request after another, and says here what hardware would have to wait for.
 */
export interface Scoreboard {
  /** What is issued from `issue` on waits until the entry's last `release` has come. */
  await(entry: number, issue: Cycle): void;

  /** Comes when the firmware has got to `issue`, and all that it has written has taken effect. */
  release(entry: number, issue: Cycle): void;
}

/** A slot is held from an `await` until its `release`. A fill is released once, and awaited by any number of hits. */
export type ScoreboardUse = "slots" | "fills";

/**
 * The firmware's place in time. A device call moves its data at once, takes the cycle of issue and returns the
 * cycle of completion. Calls issued at one cycle overlap; the firmware joins them by waiting for each. A call really
 * starts once all that was complete by its cycle of issue has really ended, however much later that is.
 * Whatever a call adds to the request's latency is charged to the cause that the call names.
 */
export interface Clock {
  readonly now: Cycle;

  /** Moves `now` on to a cycle that a device call returned. An earlier cycle changes nothing. */
  waitUntil(cycle: Cycle): void;

  /** Accounts for the controller's own logic. */
  spend(cause: Cause, cycles: number): void;

  /**
   * Starts work that the host did not ask for, such as a page move. Until `endChore`, everything is charged to
   * `cause`, and PCM reads are posted like writes. No other request enters the logic until the chore's reads have
   * arrived and its writes are queued. Chores nest: pass the result to `endChore`.
   */
  beginChore(cause: Cause): Chore;
  endChore(outer: Chore): void;

  /**
   * For a loop whose turns need nothing from each other, such as a copy: call `nextTurn` as each begins. Each starts
   * `cycles` after the one before, as far as there are buffers for them, and `endOverlap` waits for them all.
   */
  beginOverlap(): void;
  nextTurn(cause?: Cause, cycles?: number): void;
  endOverlap(): void;

  /** Boot only. Waiting for an entry is charged to `cause`. */
  scoreboard(name: string, entries: number, use: ScoreboardUse, cause: Cause): Scoreboard;
}
