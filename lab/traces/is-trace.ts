import { existsSync } from "node:fs";
import type { Config } from "../config/schema.js";
import { InputError } from "../input-error.js";
import { Input, isPlainFile } from "../io/input.js";
import { DoubtfulTrace } from "./plausibility.js";
import { openTrace } from "./trace-reader.js";

/** Whether a file is there and starts as a trace does. */
export async function isTrace(path: string, settings: Config["trace"]): Promise<boolean> {
  if (!existsSync(path) || !isPlainFile(path)) return false;
  try {
    const { batches } = await openTrace(new Input(path), { ...settings, skipBadLines: true });
    await batches.next();
    await batches.return?.();
    return true;
  } catch (error) {
    if (error instanceof InputError) return error instanceof DoubtfulTrace;
    throw error;
  }
}
