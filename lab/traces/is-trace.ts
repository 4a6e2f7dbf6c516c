import { existsSync } from "node:fs";
import { InputError } from "../base/input-error.js";
import { Input, isPlainFile } from "../base/io/input.js";
import type { Config } from "../config/schema.js";
import { DoubtfulTrace } from "./plausibility.js";
import { fieldsOf, isAside, isNumber } from "./side-lines.js";
import { openTrace } from "./trace-reader.js";

const MOST_TABLE_LINES = 200;
/** A line of JSON, YAML or HTML. */
const SETTING_OR_MARKUP = /^([{<]|(- )?"?[a-z][\w.-]*"?(:\s| = ))/i;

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

/** Whether a text is mostly rows of equally many fields with a number among them, as a trace that needs `--columns` is. */
export function looksLikeTable(text: string): boolean {
  const lines = text
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#") && !isAside(line, {}))
    .slice(0, MOST_TABLE_LINES);
  const widths = lines
    .filter((line) => !SETTING_OR_MARKUP.test(line))
    .map(fieldsOf)
    .filter((fields) => fields.length > 1 && fields.some(isNumber))
    .map((fields) => fields.length);
  // A column may be optional.
  const rowsOf = (width: number): number => widths.filter((each) => each === width || each === width + 1).length;
  return widths.some((width) => rowsOf(width) > Math.max(lines.length / 2, 1));
}
