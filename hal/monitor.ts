import type { Cause } from "./causes.js";

export interface Counter {
  add(amount: number): void;
}

/** A condition that a scheme's pages can be in. A page is in the one that it entered last. */
export interface PageState {
  enter(page: number): void;
}

/** Told of each row of its table that a state machine takes. */
export interface TransitionLog {
  took(row: number): void;
}

/**
 * The test bench's view into the firmware. Nothing here can be read back by the firmware or takes any time, and
 * counts carry on across power cuts. Counters are claimed at boot; one name is one counter.
 */
export interface Monitor {
  counter(name: string): Counter;

  /** A counter that stands still during chores, for rates that describe the host's own accesses. */
  hostCounter(name: string): Counter;

  /** A cause of latency of the stage's own, which reports show by this name. */
  cause(name: string): Cause;

  /** Reports count the pages in each state. All start as "healthy", and "retired" is for those that are given up. */
  pageState(name: string): PageState;

  transitionLog(machine: string, rows: number): TransitionLog;

  /** States the most turns that a loop can take, for `chalco describe`. */
  declareLoop(name: string, maxTurns: number): void;

  /** Stops the controller for good. Only a defect in the firmware leads here. */
  halt(reason: string): never;
}
