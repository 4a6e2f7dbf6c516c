import { ControllerHalted } from "../../emulator/halt.js";
import { OutOfEmulatorMemory } from "../../emulator/out-of-memory.js";
import { addressSpaceLeft } from "./address-space.js";
import { InputError } from "./input-error.js";

/** How V8 words a refusal of memory, and a collection or a text that has reached its largest size. */
const REFUSED_ALLOCATION =
  /allocation failed|could not allocate|out of memory|maximum size exceeded|invalid (string length|array buffer length|typed array length: \d)/i;
const CODES_OF_NO_MEMORY: readonly unknown[] = [
  "ENOMEM",
  "ERR_MEMORY_ALLOCATION_FAILED",
  "ERR_STRING_TOO_LONG",
  "ERR_WORKER_OUT_OF_MEMORY",
];

export function isOutOfMemory(error: unknown): error is Error {
  if (error instanceof OutOfEmulatorMemory) return true;
  if (error instanceof RangeError && REFUSED_ALLOCATION.test(error.message)) return true;
  return CODES_OF_NO_MEMORY.includes((error as NodeJS.ErrnoException | undefined)?.code);
}

/** Why a study ended with no result, in one line. Undefined for a defect, which needs its stack. */
export function explainFailure(error: unknown): { message: string; isCheck: boolean } | undefined {
  if (error instanceof ControllerHalted) return { message: `the firmware halted: ${error.message}`, isCheck: true };
  if (error instanceof InputError || error instanceof OutOfEmulatorMemory)
    return { message: error.message, isCheck: false };
  if (!isOutOfMemory(error)) return undefined;
  const remedy = Number.isFinite(addressSpaceLeft()) ? "raise ulimit -v, or ask for less" : "ask for less";
  return { message: `out of memory (${error.message}); ${remedy}`, isCheck: false };
}
