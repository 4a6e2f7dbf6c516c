import { url as debuggerUrl } from "node:inspector";
import { isMainThread, threadId, Worker } from "node:worker_threads";
import { inPackage } from "../../base/package.js";

// The words that a watched thread shares with its watchdog.
/** The number of the stage whose own code is running, from 1, or 0. */
export const RUNNING = 0;
/** Goes up whenever control passes into or out of a stage. */
export const HEARTBEAT = 1;

/** Where a watchdog says that a worker thread is stuck, so that whoever started the thread can end it. */
export const STUCK_THREADS = "chalco-stuck-threads";

export interface StuckThread {
  readonly threadId: number;
  readonly message: string;
}

/** A loop that makes no HAL call can be stopped only from another thread. */
export class Watchdog {
  readonly words = new Int32Array(new SharedArrayBuffer(8));

  private readonly thread: Worker | undefined;
  private stages = 0;

  constructor() {
    // A stage that waits at a breakpoint is not stuck.
    if (debuggerUrl() !== undefined) return;
    const workerData = { words: this.words, watched: isMainThread ? undefined : threadId };
    this.thread = new Worker(inPackage("dist/lab/rig/stages/watchdog-thread.js"), { workerData, execArgv: [] });
    this.thread.unref();
  }

  /** Returns the stage's number. */
  watch(label: string): number {
    this.thread?.postMessage(label);
    return ++this.stages;
  }
}
