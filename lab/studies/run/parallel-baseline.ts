import type { Worker } from "node:worker_threads";
import { isPlainFile } from "../../base/io/input.js";
import type { Config } from "../../config/schema.js";
import type { Baseline } from "../../engine/breakdown.js";
import type { Trace } from "../../traces/open.js";
import { startHelper } from "./helper-thread.js";

/** A thread takes about this long to load and compile its code, so it would only hold a shorter run up. */
const LEAST_MILLISECONDS_LEFT = 500;

export interface BaselineJob {
  readonly config: Config;
  readonly traces: readonly Trace[];
}

/** Plays the baseline on another thread, while the main run goes on. */
export class ParallelBaseline {
  /** Undefined until it has started. It gives undefined if the thread fails, and the caller must then play it. */
  result: Promise<Baseline | undefined> | undefined = undefined;

  private readonly createdAt = performance.now();
  private thread: Worker | undefined = undefined;

  constructor(private readonly job: BaselineJob) {}

  /** The thread opens the traces again by their names, and knows no stages but those that are built in. */
  static canPlay({ config, traces }: BaselineJob): boolean {
    return config.firmware.length === 0 && traces.every((trace) => typeof trace !== "string" || isPlainFile(trace));
  }

  /** `share` is how much of the main run is done. */
  startIfItPays(share: number | undefined): void {
    if (this.result || !share) return;
    if (((performance.now() - this.createdAt) * (1 - share)) / share < LEAST_MILLISECONDS_LEFT) return;
    this.thread = startHelper("dist/bin/baseline-thread.js", this.job);
    this.result = new Promise((resolve) => {
      if (this.thread) this.thread.on("message", resolve).on("exit", () => resolve(undefined));
      else resolve(undefined);
    });
  }

  async stop(): Promise<void> {
    await this.thread?.terminate();
  }
}
