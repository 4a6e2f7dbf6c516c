import { existsSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { inPackage } from "../package.js";

const LIMITS = "/proc/self/limits";

/** Not where address space is limited: V8 ends the whole process if it cannot reserve a thread's share. */
export function hasRoomForThreads(): boolean {
  const isLimited = existsSync(LIMITS) && /^Max address space +\d/m.test(readFileSync(LIMITS, "utf8"));
  return availableParallelism() > 1 && !isLimited;
}

/** Starts a thread that only saves time. Its failure is no error: it may end early, or not start at all. */
export function startHelper(pathInPackage: string, workerData?: unknown): Worker | undefined {
  try {
    return new Worker(inPackage(pathInPackage), { workerData, execArgv: [] }).on("error", () => {});
  } catch {
    return undefined;
  }
}
