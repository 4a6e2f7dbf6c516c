import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { Work } from "../base/work.js";

// A command leaves these signals to the system, which ends it at once, however long the step that it is in. That is
// safe because unfinished files have no names. A signal is caught only for as long as one has.
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Lets a signal end the process only between the synchronous steps of `task`, which must all be short. */
export async function stoppingBetweenSteps<Result>(
  task: () => Result | Promise<Result>,
  clearUp?: () => void,
): Promise<Result> {
  const release = (): void => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  };
  const stop = (signal: NodeJS.Signals): void => {
    clearUp?.();
    release();
    // A shell goes on with its loop unless the command dies of the signal. A container's first process cannot.
    process.kill(process.pid, signal);
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    return await task();
  } finally {
    await deliverSignals();
    release();
  }
}

/** Does the work, or ends it with `return` if a signal comes. */
export function finishUnlessStopped(work: Work<void>): Promise<void> {
  return stoppingBetweenSteps(
    async () => {
      while (!work.next().done) await deliverSignals();
    },
    () => work.return(),
  );
}

/** The event loop looks for signals once a turn, and may be past that point in the present one. */
async function deliverSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}
