import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../../base/input-error.js";
import type { TapeOutcome, ThreadJob } from "./tape-deck.js";
import { TapeRing } from "./tape-ring.js";
import { TapeTimer } from "./tape-timer.js";

const { job, memory }: ThreadJob = workerData;
const ring = new TapeRing(memory);
const timer = new TapeTimer(job);
if (ring.claim("thread")) parentPort?.postMessage(timeTape());

function timeTape(): TapeOutcome {
  try {
    while (timer.playWaiting(ring)) ring.awaitBlock();
    return { times: timer.times };
  } catch (error) {
    ring.fail();
    // An error loses its class on the way to another thread.
    return error instanceof InputError ? { badInput: error.message } : { error };
  }
}
