import type { Cause } from "../../hal/causes.js";
import type { Cycle, ScoreboardUse } from "../../hal/clock.js";
import type { Lane } from "../../hal/dram.js";
import type { Step } from "./step.js";

// What the devices and the clock tell the timing. The firmware counts cycles as on an idle device, so it needs no
// answer, and the calls can as well be put on a tape and timed later. `idleEnd` is the cycle that the firmware is given.

/** A page or a line on its way between the DRAM and the backing store. */
export interface StoreTransfer {
  /** In words of the DRAM, and in lines of the store. */
  readonly dramAddress: number;
  readonly storeAddress: number;
  readonly lines: number;
  readonly cycles: number;
  readonly cause: Cause;
  readonly issue: Cycle;
  readonly idleEnd: Cycle;
  readonly lane: Lane | undefined;
}

export interface Board {
  /** Counts the scoreboards of one boot from 0. */
  readonly number: number;
  readonly name: string;
  readonly entries: number;
  readonly use: ScoreboardUse;
  readonly cause: Cause;
  /** By entry, its last release while that is under way. Made when time first runs. */
  releases: (Step | undefined)[] | undefined;
}

export interface FlowCalls {
  nextLine(): void;
  spend(cause: Cause, cycles: number, issue: Cycle): void;
  endChore(): void;
  beginOverlap(issue: Cycle): void;
  nextTurn(cause: Cause, cycles: number, issue: Cycle): void;
  endOverlap(idleEnd: Cycle): void;
}

/** Steps are given only where the calls are timed at once. */
export interface DeviceCalls {
  pcmRead(page: number, line: number, cause: Cause, issue: Cycle, idleEnd: Cycle): Step | undefined;
  pcmWrite(page: number, line: number, cause: Cause, issue: Cycle): Step | undefined;
  /** The write just made has found no cell to change. */
  endWriteEarly(): void;
  pcmReadBack(page: number, line: number, issue: Cycle, idleEnd: Cycle): Step | undefined;
  dramRead(address: number, words: number, cause: Cause, issue: Cycle, idleEnd: Cycle): Step | undefined;
  dramWrite(address: number, words: number, cause: Cause, issue: Cycle, lane: Lane | undefined): Step | undefined;
  save(transfer: StoreTransfer): [read: Step, send: Step, write: Step] | undefined;
  load(transfer: StoreTransfer): [read: Step, write: Step] | undefined;
}

export interface BoardCalls {
  await(board: Board, entry: number, issue: Cycle): void;
  release(board: Board, entry: number, issue: Cycle): void;
}

export interface TimedCalls {
  readonly flow: FlowCalls;
  readonly devices: DeviceCalls;
  readonly boards: BoardCalls;
}
