import type { Emulator } from "../../emulator/emulator.js";
import type { Access, AccessObserver } from "../../emulator/timing/access.js";
import { type Latencies, LatencyTally } from "./latency.js";

/** All that a run has found out about time. */
export interface RunTimes extends Record<"read" | "write", Latencies> {
  readonly completedRequests: number;
  readonly elapsedCycles: number;
  readonly rowCounts: Record<"hits" | "misses", number>;
}

/** Whoever waits for the reads of one source. */
interface Reader {
  noteRead(access: Access): void;
  /** The cycle at which it has run the instructions that follow its last request. */
  finish(instructions: number): number;
}

/** Tallies the requests as they complete, and tells the cores of their reads. */
export class TimesTally implements AccessObserver {
  private readonly read = new LatencyTally();
  private readonly write = new LatencyTally();
  private completedRequests = 0;

  /** By the `source` of an access. A host with cores of its own has none here. */
  constructor(private readonly readers: readonly Reader[] = []) {}

  /** Leaves the access without its cycles by cause. */
  completed(access: Access): void {
    this.completedRequests++;
    if (access.kind === "read") {
      this.readers[access.source]?.noteRead(access);
      this.read.add(access);
    } else if (access.kind === "write") {
      this.write.add(access);
    }
  }

  /** Lets all queued work finish, and each core run the instructions that follow its last request. */
  finish(emulator: Emulator, trailingInstructions: readonly number[] = []): RunTimes {
    const drained = emulator.drain();
    return {
      read: this.read.summary(),
      write: this.write.summary(),
      completedRequests: this.completedRequests,
      elapsedCycles: Math.max(
        drained,
        ...this.readers.map((reader, core) => reader.finish(trailingInstructions[core])),
      ),
      rowCounts: emulator.probes.rowCounts,
    };
  }
}
