import { setImmediate } from "node:timers/promises";
import { threadId } from "node:worker_threads";
import { explainFailure } from "../base/failure.js";
import { InputError } from "../base/input-error.js";
import { fixWorkingFolder } from "../base/io/working-folder.js";
import type { OnProgress } from "../base/work.js";
import { Gauge, type GaugedErrand, type Outcome } from "./errand.js";
import { STUDIES } from "./list.js";
import { jobOf } from "./order.js";

// The pool would wait for ever for a thread that has left without a word.
process.exit = (code) => {
  throw new Error(`process.exit(${code ?? ""}) was called`);
};

// A thread that dies of an uncaught error may still send its result, and which of the two came first would be chance.
let onCrash: ((outcome: Outcome) => void) | undefined;
process.on("uncaughtException", (error) => onCrash?.({ status: "error", message: `its thread crashed: ${error}` }));

/** Performs one study, on a worker thread. */
export default function runErrand(errand: GaugedErrand): Promise<Outcome> {
  return new Promise((settle) => {
    onCrash = settle;
    // A promise that was rejected and not handled is reported only at the next turn of the event loop.
    outcomeOf(errand).then(async (outcome) => settle(await setImmediate(outcome)));
  });
}

async function outcomeOf({ study, order, checksOnly, folder, mayUseThreads, gauges }: GaugedErrand): Promise<Outcome> {
  gauges[Gauge.threadId] = threadId;
  if (folder !== undefined) fixWorkingFolder(folder);
  try {
    const onProgress: OnProgress = async (share, count) => {
      gauges[Gauge.share] = Math.max(gauges[Gauge.share], share ?? 0);
      gauges[Gauge.count] = count;
      // Lets the study's own threads be heard.
      if (mayUseThreads) await setImmediate();
    };
    const job = await jobOf(order, { mayUseThreads, follow: (_, work) => work(onProgress) });
    const task = await STUDIES[study].task();
    if (checksOnly) {
      await task.check?.(job, (_, find) => find());
      return { status: "done" };
    }
    const { result, failure, replay } = await task.perform(job);
    const status = failure === undefined ? "done" : "check-failed";
    // By way of text, so that what is kept is exactly what the command would print.
    return { status, message: failure, result: JSON.parse(JSON.stringify(result)), replay, count: gauges[Gauge.count] };
  } catch (error) {
    const failure = explainFailure(error);
    const thrown = { isBadInput: error instanceof InputError, stack: (error as Error | undefined)?.stack };
    return { status: failure?.isCheck ? "check-failed" : "error", message: failure?.message ?? String(error), thrown };
  }
}
