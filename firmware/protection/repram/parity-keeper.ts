import type { Cycle } from "../../../hal/clock.js";
import type { Counter, Monitor } from "../../../hal/monitor.js";

/** The DRAM region with the parity itself, which is one page larger than the buffer. */
export const PARITY_REGION = "repram.parity";

/**
 * An owner of a place in the buffer is one of these, or `FIRST_GROUP` plus a group's number. While a place is still
 * `NEVER_USED` nothing has had to leave, so parity that is absent came with the device, and is zeros like the place.
 */
export const NEVER_USED = 0;
export const FREE_BLOCK = 1;
export const FIRST_GROUP = 2;

/** Keeps the groups' parity, in controller DRAM and past that in the backing store. A `block` names one group's. */
export interface ParityKeeper {
  /** False when the buffer is full and may not spill. */
  readonly admitsGroups: boolean;

  boot(): void;

  /** The block of a group's parity. It is good until another group is located, or a draft is begun. */
  locate(group: number): number;

  /** Returns when the line arrives. */
  readLine(block: number, line: number, into: Int32Array, issue: Cycle): Cycle;

  /** Whole or not at all, if the power fails. */
  writeLine(block: number, line: number, from: Int32Array): void;

  /** A block in which to draft the parity of one more group. It stays free until `stageOwner`. */
  draftNewGroup(): number;

  /** The same for a group that will take the place of `group`, whose parity stays at hand meanwhile. */
  draftSuccessor(group: number): number;

  /** Gives a drafted block to its group, in the open transaction. */
  stageOwner(block: number, group: number): void;

  /** Lets go of a group's parity, in the open transaction. */
  stageFree(group: number): void;
}

/** Spills and fetches are of the keeper's own unit. Pages taken less pages freed is the parity that is held anywhere. */
export type ParityCounters = Readonly<Record<"spills" | "fetches" | "pagesTaken" | "pagesFreed", Counter>>;

export function claimParityCounters(monitor: Monitor): ParityCounters {
  return {
    spills: monitor.counter("parity.spills"),
    fetches: monitor.counter("parity.fetches"),
    pagesTaken: monitor.counter("parity.pagesTaken"),
    pagesFreed: monitor.counter("parity.pagesFreed"),
  };
}
