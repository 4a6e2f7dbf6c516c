import type { Config } from "../config/schema.js";
import type { RunResult } from "../engine/result.js";
import type { Fault } from "../rig/faults/scenario.js";
import type { HostStatus } from "../rig/host-status.js";

/** A read or a write. With neither `length` nor `data`, it is for the 64-byte line that holds the address. */
export interface Submission {
  /** A whole number of the host's choice. It is free again once its completion has been handed out. */
  readonly id: number;
  /** In the controller's cycles from 0, and not before `now`, which is the default. */
  readonly cycle?: number;
  readonly address: number;
  readonly write?: boolean;
  /** In bytes, at any alignment. */
  readonly length?: number;
  /** What a write stores. It is copied at once. With none, each line that the write touches gets random data. */
  readonly data?: Uint8Array;
  /** Byte enables, one for each byte of `data`. Where it has a zero, the byte in memory stays as it is. */
  readonly mask?: Uint8Array;
}

export interface Completion {
  readonly id: number;
  readonly cycle: number;
  readonly status: HostStatus;
  /** What a read gave. It is the host's to keep. A write has none. */
  readonly data: Uint8Array | undefined;
}

export interface MemoryFacts {
  /** In bytes. */
  readonly capacity: number;
  readonly lineBytes: number;
  readonly clockGHz: number;
  readonly channels: number;
  /** The places of all channels together. */
  readonly readQueue: number;
  readonly writeQueue: number;
}

/** A controller on its devices, with many requests in flight. A call that throws an `InputError` has changed nothing. */
export interface Memory {
  readonly config: Config;
  readonly facts: MemoryFacts;
  /** The latest cycle that the host has named or advanced to. A request may still be submitted in it. */
  readonly now: number;
  /**
   * Unless the host submits more, nothing completes before this cycle, and a request that was refused finds no room.
   * It may be `Infinity`.
   */
  readonly nextCycle: number;
  /** The requests that were taken and whose completions have not been handed out. */
  readonly outstanding: number;

  /** Moves time to the request's cycle. Returns false if the controller cannot take it in that cycle. */
  submit(request: Submission): boolean;
  /**
   * Never refuses: the request waits, before all later ones, as a trace's does. Returns the cycle in which the controller
   * takes it. `now` moves only to the request's own cycle.
   */
  enqueue(request: Submission): number;
  /**
   * Hands out all that has completed by the end of a cycle, in order of cycle and then of submission. With `Infinity`
   * all work ends, held writes too, and `now` is when the last has.
   */
  advanceTo(cycle: number): Completion[];
  /** The same, but it stops in the first cycle with a completion, or with room for a request that was refused. */
  advanceUntilCompletion(limit?: number): Completion[];

  /** Reads in no time, and leaves no trace. It sees every write that has been taken, complete or not. */
  peek(address: number, length: number): { readonly status: HostStatus; readonly data: Uint8Array };
  /** Writes in no time. The bytes are kept beside the cells, and cover them until a timed write replaces them. */
  poke(address: number, data: Uint8Array, mask?: Uint8Array): void;

  /** Injects one fault, whatever its `at`, after all requests that have been taken and before the next. */
  inject(fault: Fault): void;
  /**
   * Has the power fail at the end of a cycle, by default `now`, and returns that cycle. It is a later one if the
   * controller is already committed until then. Requests in flight are made again after the boot, and complete once.
   */
  cutPower(cycle?: number, tear?: number): number;

  /** Lets all work end, publishes the recording, and returns the report of `run --no-baseline`. */
  finish(): RunResult;
}
