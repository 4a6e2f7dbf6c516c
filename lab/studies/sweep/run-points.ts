import { setImmediate } from "node:timers/promises";
import type { OnProgress } from "../../base/work.js";
import { Pool } from "../pool.js";
import type { SweepFolder } from "./folder.js";
import type { Point } from "./grid.js";
import type { Plan } from "./plan.js";

const PROGRESS_MILLISECONDS = 200;
/** A point that was started this often and never ended may be what kills the process, as by taking all memory. */
const SUSPECT_STARTS = 2;

export interface RunSettings {
  readonly workers: number;
  /** Whether to run again the points that failed with no result. */
  readonly retry: boolean;
  readonly onProgress: OnProgress;
}

export function isDue(folder: SweepFolder, point: Point, retry: boolean): boolean {
  const record = folder.read(point);
  return record === undefined || (retry && record.result === undefined);
}

/**
 * Runs and records the points. One that another process has started is put off to the end, and run then only if it
 * is still due. So live processes share the work, and a dead one leaves nothing that blocks it.
 */
export async function runPoints(
  plan: Plan,
  folder: SweepFolder,
  points: readonly Point[],
  { workers, retry, onProgress }: RunSettings,
): Promise<void> {
  if (points.length === 0) return;
  const lanes = Math.min(workers, points.length);
  const pool = new Pool(lanes, plan.hasOwnStages);
  let ended = 0;
  let report: ReturnType<OnProgress> | undefined;
  const ticker = setInterval(() => {
    const share = (ended + pool.progress("share")) / points.length;
    // Until something has moved, there is no time left to tell.
    if (share > 0) report = onProgress(share, ended);
  }, PROGRESS_MILLISECONDS);

  /** Returns the points that it put off. */
  async function round(queue: readonly Point[], width: number, tooManyStarts: number): Promise<Point[]> {
    const putOff: Point[] = [];
    const next = queue.values();
    async function lane(): Promise<void> {
      for (const point of next) {
        if (!isDue(folder, point, retry)) ended++;
        else if (folder.starts(point) >= tooManyStarts) putOff.push(point);
        else await run(point);
        // A long row of points that others have run must not keep a signal waiting.
        await setImmediate();
      }
    }
    await Promise.all(Array.from({ length: width }, lane));
    return putOff;
  }

  async function run(point: Point): Promise<void> {
    const order = plan.orderOf(point);
    folder.markStart(point);
    const outcome = await pool.run({ study: plan.definition.command, order });
    plan.checkInputsUnchanged(order);
    folder.record(point, outcome);
    ended++;
  }

  try {
    const started = await round(points, lanes, 1);
    const suspects = await round(started, lanes, SUSPECT_STARTS);
    suspects.sort((one, other) => folder.starts(one) - folder.starts(other));
    await round(suspects, 1, Number.POSITIVE_INFINITY);
  } finally {
    clearInterval(ticker);
    await Promise.all([report, pool.close()]);
  }
}
