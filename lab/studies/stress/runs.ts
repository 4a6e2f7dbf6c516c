import type { Campaign } from "./campaign.js";
import { type RunRecord, recordOf } from "./run-record.js";
import type { Threads } from "./threads.js";

/** A thread takes about as long to start as this many runs do. */
const LEAST_RUNS_PER_THREAD = 20;
/** The runs that each thread may be ahead, so that one long run holds up no other. */
const RUNS_AHEAD = 64;

/** The records of the first `runs` runs, in order, however many threads make them. The caller may stop early. */
export async function* recordsOf(campaign: Campaign, runs: number, workers: number): AsyncGenerator<RunRecord> {
  const count = campaign.canBeSent ? Math.min(workers, Math.floor(runs / LEAST_RUNS_PER_THREAD)) : 1;
  let threads: Threads | undefined;
  if (count > 1) threads = new (await import("./threads.js")).Threads(count, campaign.layers, campaign.scenario);
  const started: Promise<RunRecord | undefined>[] = [];
  try {
    for (let run = 0; run < runs; run++) {
      while (threads && started.length < Math.min(count * RUNS_AHEAD, runs - run)) {
        const record = threads.run(campaign.seedOf(run + started.length));
        // Only the first error is reported, in its turn.
        record.catch(() => {});
        started.push(record);
      }
      // A run that threw on a thread throws the same here.
      yield (await started.shift()) ?? recordOf(campaign.run(campaign.seedOf(run)));
    }
  } finally {
    await threads?.close();
  }
}
