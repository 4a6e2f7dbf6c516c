import { setImmediate } from "node:timers/promises";
import type { SingleBar } from "cli-progress";
import { formatNumber } from "../base/units.js";
import type { OnProgress } from "../base/work.js";

/** A command that ends sooner than this shows no bar. */
const QUIET_MILLISECONDS = 1000;
const STEPS = 1000;

/** Does the work, with a progress bar on standard error if it is long and that is a terminal. */
export async function follow<Value>(unit: string, work: (onProgress: OnProgress) => Promise<Value>): Promise<Value> {
  const startedAt = performance.now();
  let bar: SingleBar | undefined;
  const onProgress: OnProgress = async (share, count) => {
    // Lets timers and other threads be heard, even if the command never waits for input.
    await setImmediate();
    if (!process.stderr.isTTY || performance.now() - startedAt < QUIET_MILLISECONDS) return;
    const payload = { count: `${formatNumber(count)} ${unit}` };
    if (!bar) {
      const { SingleBar } = await import("cli-progress");
      const format = share === undefined ? "{count}" : "{bar} {percentage}%, {count}, {eta_formatted} left";
      // With line wrapping left alone, an interrupted command leaves the terminal as it found it.
      bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, linewrap: true, etaBuffer: 1000 });
      bar.start(STEPS, (share ?? 0) * STEPS, payload);
    }
    bar.update((share ?? 0) * STEPS, payload);
  };
  return work(onProgress).finally(() => bar?.stop());
}
