import { availableParallelism } from "node:os";
import { type ResourceLimits, Worker } from "node:worker_threads";
import { addressSpaceLeft } from "../../base/address-space.js";
import { inPackage } from "../../base/package.js";

/** Not where address space is limited: V8 ends the whole process if it cannot reserve a thread's share. */
export function hasRoomForThreads(): boolean {
  return availableParallelism() > 1 && addressSpaceLeft() === Number.POSITIVE_INFINITY;
}

/** Starts a thread that only saves time. Its failure is no error: it may end early, or not start at all. */
export function startHelper(
  pathInPackage: string,
  workerData?: unknown,
  resourceLimits?: ResourceLimits,
): Worker | undefined {
  try {
    return new Worker(inPackage(pathInPackage), { workerData, resourceLimits, execArgv: [] }).on("error", () => {});
  } catch {
    return undefined;
  }
}
