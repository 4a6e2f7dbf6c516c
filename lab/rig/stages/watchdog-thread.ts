import { writeSync } from "node:fs";
import { Session } from "node:inspector";
import { BroadcastChannel, parentPort, workerData } from "node:worker_threads";
import { ExitStatus } from "../../base/exit-status.js";
import { HEARTBEAT, RUNNING, STUCK_THREADS, type StuckThread } from "./watchdog.js";

const MOST_SECONDS = 5;
/** Counting looks, and not the time, lets a process that was suspended go on. */
const LOOKS_PER_SECOND = 4;

const { words, watched } = workerData as { words: Int32Array; watched: number | undefined };
const labels: string[] = [];
let lastHeartbeat = 0;
let stillLooks = 0;

parentPort?.on("message", (label: string) => labels.push(label));

setInterval(() => {
  const [running, heartbeat] = [Atomics.load(words, RUNNING), Atomics.load(words, HEARTBEAT)];
  stillLooks = running !== 0 && heartbeat === lastHeartbeat ? stillLooks + 1 : 0;
  lastHeartbeat = heartbeat;
  if (stillLooks !== MOST_SECONDS * LOOKS_PER_SECOND) return;
  stop(`${labels[running - 1]} never finished: it ran for ${MOST_SECONDS} seconds without a HAL call`);
}, 1000 / LOOKS_PER_SECOND);

function stop(message: string): void {
  if (watched !== undefined) {
    new BroadcastChannel(STUCK_THREADS).postMessage({ threadId: watched, message } satisfies StuckThread);
    return;
  }
  writeSync(2, `chalco: the firmware halted: ${message}\n`);
  // The inspector can interrupt a busy thread, so the process can still exit with a status of its choice. Node
  // would then announce on standard error that it waits for a debugger, which it does not.
  const expression = `process.getBuiltinModule("fs").closeSync(2); process.exit(${ExitStatus.checkFailed})`;
  const session = new Session();
  session.connectToMainThread();
  session.post("Runtime.evaluate", { expression });
  session.disconnect();
}
