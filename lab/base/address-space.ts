import { existsSync, readFileSync } from "node:fs";
import { InputError } from "./input-error.js";
import { formatSize, KiB, MiB } from "./units.js";

// V8 ends the whole process, with no error to catch, if it cannot reserve a new thread's share of address space.

const LIMITS = "/proc/self/limits";
const STATUS = "/proc/self/status";

/** Room for compiled code. It is many times what chalco needs, and an eighth of what a thread may take unasked. */
export const THREAD_LIMITS = { codeRangeSizeMb: 64 };
/** With those limits: that room, the stack, the allocator's arena and a small heap. */
const THREAD_BYTES = 256 * MiB;

/** What `ulimit -v` still allows. It is infinite with no limit, or where the system does not tell. */
export function addressSpaceLeft(): number {
  const limit = existsSync(LIMITS) && /^Max address space +(\d+)/m.exec(readFileSync(LIMITS, "utf8"));
  if (!limit) return Number.POSITIVE_INFINITY;
  const [, usedKiB = 0] = /^VmSize:\s+(\d+)/m.exec(readFileSync(STATUS, "utf8")) ?? [];
  return Number(limit[1]) - Number(usedKiB) * KiB;
}

/** `purpose` and `remedy` are for the message. */
export function needRoomForThreads(count: number, purpose: string, remedy: string): void {
  const [left, wanted] = [addressSpaceLeft(), count * THREAD_BYTES];
  if (left >= wanted) return;
  throw new InputError(
    `out of memory: ${purpose} needs ${formatSize(wanted)} of address space, and ulimit -v leaves ${formatSize(left)}; ${remedy}`,
  );
}
