import { BroadcastChannel } from "node:worker_threads";
import { Tinypool } from "tinypool";
import { needRoomForThreads, THREAD_LIMITS } from "../base/address-space.js";
import { inPackage } from "../base/package.js";
import { STUCK_THREADS, type StuckThread } from "../rig/stages/watchdog.js";
import { type Errand, Gauge, type GaugedErrand, type Outcome } from "./errand.js";

/** Performs studies on threads. Whatever becomes of a thread, its errand gets an outcome and the others go on. */
export class Pool {
  private readonly threads: Tinypool;
  private readonly running = new Map<GaugedErrand, AbortController>();
  private readonly watchdogs = new BroadcastChannel(STUCK_THREADS);
  private isClosed = false;

  /** `isolate` gives each errand a new thread, so that nothing a user's module remembers can reach the next. */
  constructor(size: number, isolate: boolean) {
    needRoomForThreads(size, `--workers ${size}`, size > 1 ? "ask for fewer, or raise the limit" : "raise the limit");
    this.threads = new Tinypool({
      filename: inPackage("dist/bin/study-thread.js").href,
      minThreads: size,
      maxThreads: size,
      isolateWorkers: isolate,
      useAtomics: false,
      execArgv: [],
      resourceLimits: THREAD_LIMITS,
    });
    this.watchdogs.onmessage = (event) => {
      const { threadId, message } = (event as { data: StuckThread }).data;
      for (const [{ gauges }, stopper] of this.running) if (gauges[Gauge.threadId] === threadId) stopper.abort(message);
    };
  }

  /** The sum over the running errands of their shares that are done, or of their counts. */
  progress(gauge: "share" | "count"): number {
    return [...this.running.keys()].reduce((sum, { gauges }) => sum + gauges[Gauge[gauge]], 0);
  }

  async run(given: Errand): Promise<Outcome> {
    const bytes = Object.keys(Gauge).length * Float64Array.BYTES_PER_ELEMENT;
    const errand = { ...given, gauges: new Float64Array(new SharedArrayBuffer(bytes)) };
    const stopper = new AbortController();
    this.running.set(errand, stopper);
    try {
      return await this.threads.run(errand, { signal: stopper.signal });
    } catch (error) {
      // The errand is not to blame, and must stay to be run.
      if (this.isClosed) throw error;
      if (stopper.signal.aborted)
        return { status: "check-failed", message: `the firmware halted: ${stopper.signal.reason}` };
      if ((error as NodeJS.ErrnoException | undefined)?.code === "ERR_WORKER_OUT_OF_MEMORY")
        return { status: "error", message: "out of memory; NODE_OPTIONS=--max-old-space-size=MiB gives a thread more" };
      return { status: "error", message: `its thread crashed: ${error}` };
    } finally {
      this.running.delete(errand);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.watchdogs.close();
    await this.threads.destroy();
  }
}
