import { accessSync, constants, fstatSync, type Stats, statSync } from "node:fs";
import { InputError } from "../base/input-error.js";
import { attempt } from "../base/io/file-error.js";
import { Input } from "../base/io/input.js";
import type { OutputKind } from "../base/io/output-kinds.js";
import { KiB } from "../base/units.js";
import { resolveConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { isTrace, looksLikeTable } from "../traces/is-trace.js";

const START_BYTES = 64 * KiB;

/** What the command reads, and how. */
export interface Reading {
  readonly paths: readonly string[];
  readonly traceSettings?: Config["trace"];
}

/** The one rule on whether an output may replace the plain file at `path`. It gives the reason if not. */
export async function whyNotReplace(path: string, kind: OutputKind, reading: Reading): Promise<string | undefined> {
  const file = attempt("write", path, () => statSync(path));
  if (reading.paths.some((input) => isSameFile(file, input === "-" ? 0 : input)))
    return "it is an input of this command";
  if (isSameFile(file, 1)) return "standard output goes there too";
  attempt("write", path, () => accessSync(path, constants.W_OK));
  const start = await startOf(path);
  if (file.size === 0 || kind.start.test(start)) return undefined;
  // `--vcd trace.gz`, with the waveform's name forgotten, must not cost the user a trace.
  const remedy = `give ${kind.noun} another name, or remove that file`;
  if (await isTrace(path, reading.traceSettings ?? resolveConfig([]).trace)) return `it is a trace; ${remedy}`;
  if (looksLikeTable(start)) return `it is a table of records, and may be a trace; ${remedy}`;
  return kind.names?.test(path) === false ? `it exists and is not ${kind.noun}; ${remedy}` : undefined;
}

/** An input that cannot be found is reported when it is read. */
function isSameFile(file: Stats, other: string | number): boolean {
  try {
    const { ino, dev } = typeof other === "number" ? fstatSync(other) : statSync(other);
    return ino === file.ino && dev === file.dev;
  } catch {
    return false;
  }
}

/** Unpacked, and empty for a file that is no text. */
async function startOf(path: string): Promise<string> {
  try {
    for await (const chunk of new Input(path).chunks()) return chunk.toString("latin1", 0, START_BYTES);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return "";
}
