import type { Worker } from "node:worker_threads";
import type { RequestClock } from "../../../emulator/timing/request-clock.js";
import type { Block } from "../../../emulator/timing/tape/format.js";
import { TapeRecorder } from "../../../emulator/timing/tape/recorder.js";
import { InputError } from "../../base/input-error.js";
import type { RunTimes } from "../../engine/times.js";
import { startHelper } from "./helper-thread.js";
import { TapeRing } from "./tape-ring.js";
import { type TapeJob, TapeTimer } from "./tape-timer.js";

/** Waits are counted, not timed, so that a process that was suspended does not give its thread up. */
const WAIT_MILLISECONDS = 20;
const WAITS_FOR_START = 50;
const WAITS_FOR_BLOCK = 3000;

export interface ThreadJob {
  readonly job: TapeJob;
  readonly memory: SharedArrayBuffer;
}

export interface TapeOutcome {
  readonly times?: RunTimes;
  readonly badInput?: string;
  readonly error?: unknown;
}

/** Records a tape and has it timed: on a thread of its own, or here if it is short or the thread does not start. */
export class TapeDeck {
  readonly recorder: TapeRecorder;
  /** Nothing more can be timed, and `time` will say why. What is recorded meanwhile is dropped. */
  hasStopped = false;

  private readonly ring = new TapeRing();
  private thread: Worker | undefined = undefined;
  private ownTimer: TapeTimer | undefined = undefined;
  private outcome: Promise<TapeOutcome> | TapeOutcome = {};

  constructor(
    clock: RequestClock,
    private readonly job: TapeJob,
    private readonly mayUseThread: boolean,
  ) {
    this.recorder = new TapeRecorder(clock, this.ring.blockToRecord, (full) => this.nextBlock(full));
  }

  /** `record` gives the instructions that follow the last request. */
  async time(record: () => Promise<number>): Promise<RunTimes> {
    try {
      const trailingInstructions = await record().catch(async (error) => {
        // A request that could not be timed came before whatever has stopped the recording.
        await this.finish(Number.NaN);
        throw error;
      });
      return (await this.finish(trailingInstructions)) as RunTimes;
    } finally {
      await this.thread?.terminate();
    }
  }

  private async finish(trailingInstructions: number): Promise<RunTimes | undefined> {
    if (!this.hasStopped) {
      this.recorder.end(trailingInstructions);
      this.ring.markRecorded();
      this.playHereIfUnclaimed();
    }
    const { times, badInput, error } = await this.outcome;
    if (badInput !== undefined) throw new InputError(badInput);
    if (error) throw error;
    return times;
  }

  private nextBlock(full: Block): Block {
    if (this.hasStopped) return full;
    this.ring.markRecorded();
    if (this.mayUseThread && !this.ownTimer) this.thread ??= this.startThread();
    if (this.ownTimer || !this.thread) this.playHereIfUnclaimed();
    else this.awaitRoom();
    return this.hasStopped ? full : this.ring.blockToRecord;
  }

  private awaitRoom(): void {
    const { ring } = this;
    for (let waits = 0; ring.isFull && !ring.hasFailed; waits++) {
      if (waits === WAITS_FOR_START) this.playHereIfUnclaimed();
      if (waits === WAITS_FOR_BLOCK) this.stop(new Error("the thread that times the run no longer answers"));
      if (this.hasStopped) return;
      ring.awaitRoom(WAIT_MILLISECONDS);
    }
    this.hasStopped ||= ring.hasFailed;
  }

  private startThread(): Worker | undefined {
    // The timing keeps its objects for good. The sooner they count as old, the less each reference to them costs.
    const limits = { maxYoungGenerationSizeMb: 1 };
    const thread = startHelper("dist/bin/timing-thread.js", { job: this.job, memory: this.ring.memory }, limits);
    this.outcome = new Promise((resolve) => thread?.on("message", resolve).on("error", (error) => resolve({ error })));
    return thread;
  }

  private playHereIfUnclaimed(): void {
    if (!this.ownTimer && !this.ring.claim("recorder")) return;
    this.ownTimer ??= new TapeTimer(this.job);
    try {
      this.ownTimer.playWaiting(this.ring);
      this.outcome = { times: this.ownTimer.times };
    } catch (error) {
      // Thrown from here, it would seem to come from the stage that is making a call.
      this.stop(error);
    }
  }

  private stop(error: unknown): void {
    this.hasStopped = true;
    this.outcome = { error };
  }
}
