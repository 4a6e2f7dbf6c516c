import { BroadcastChannel } from "node:worker_threads";
import { Tinypool } from "tinypool";
import { ControllerHalted } from "../../../emulator/halt.js";
import { inPackage } from "../../base/package.js";
import type { Layer } from "../../config/layers.js";
import type { LoadedScenario } from "../../rig/faults/scenario.js";
import { STUCK_THREADS, type StuckThread } from "../../rig/stages/watchdog.js";
import type { RunRecord } from "./run-record.js";
import type { CampaignData } from "./worker.js";

/** Makes a campaign's runs on worker threads. */
export class Threads {
  private readonly pool: Tinypool;
  private readonly watchdogs = new BroadcastChannel(STUCK_THREADS);
  private readonly waiting = new Set<(error: Error) => void>();
  private stuck: ControllerHalted | undefined;

  constructor(count: number, layers: readonly Layer[], loaded: LoadedScenario | undefined) {
    const workerData: CampaignData = {
      // Stages cannot be sent, so each thread loads their files again.
      layers: layers.filter(({ stages }) => !stages),
      scenario: loaded && { version: loaded.version, timed: loaded.timed, faults: loaded.faults },
    };
    this.pool = new Tinypool({
      filename: inPackage("dist/bin/stress-thread.js").href,
      minThreads: count,
      maxThreads: count,
      // A thread then has its next run at hand.
      concurrentTasksPerWorker: 2,
      useAtomics: false,
      // A run's device then dies young. Each collection of old objects would also cost the compiled code of its closures.
      resourceLimits: { maxYoungGenerationSizeMb: 192 },
      workerData,
    });
    this.watchdogs.onmessage = (event) => {
      const { threadId, message } = (event as { data: StuckThread }).data;
      if (!this.pool.threads.some((thread) => thread.threadId === threadId)) return;
      this.stuck = new ControllerHalted(message);
      for (const reject of this.waiting) reject(this.stuck);
    };
  }

  /** Undefined if the run threw an error, which loses its class on the way from a thread. */
  run(seed: number): Promise<RunRecord | undefined> {
    return new Promise((resolve, reject) => {
      if (this.stuck) throw this.stuck;
      this.waiting.add(reject);
      this.pool
        .run(seed)
        .then(resolve, () => resolve(undefined))
        .finally(() => this.waiting.delete(reject));
    });
  }

  async close(): Promise<void> {
    this.watchdogs.close();
    await this.pool.destroy();
  }
}
