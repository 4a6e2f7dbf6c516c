import { fstatSync, writeFileSync } from "node:fs";
import { fileError } from "../base/io/file-error.js";
import { asPlainText } from "../base/plain-text.js";

// All that the command prints goes through here.

const STANDARD_OUTPUT = 1;

let isOutputLost = false;

/** Writes a line to standard error. A failure there has nowhere to be reported. */
export function printAside(text: string): void {
  console.error(asPlainText(text));
}

export function warn(message: string): void {
  printAside(`chalco: ${message}`);
}

/**
 * Writes to standard output, and tells whether that went well. A failure is reported and not thrown, so that the
 * command still writes its files. `what` names the content for that report.
 */
export async function print(what: string, content: string | Iterable<Buffer>): Promise<boolean> {
  const pieces = typeof content === "string" ? [asPlainText(content)] : content;
  const write = writerOfStandardOutput();
  for (const piece of pieces) {
    try {
      await write(piece);
    } catch (error) {
      // A reader such as `head` may stop early on purpose.
      if ((error as NodeJS.ErrnoException).code === "EPIPE") return true;
      warn((fileError("write", what, error) as Error).message);
      isOutputLost = true;
      return false;
    }
  }
  return true;
}

export function hasLostOutput(): boolean {
  return isOutputLost;
}

function writerOfStandardOutput(): (piece: string | Buffer) => void | Promise<void> {
  const stats = fstatSync(STANDARD_OUTPUT);
  // Node's stream for a file takes a short write for a whole one.
  if (stats.isFile() || stats.isBlockDevice()) return (piece) => writeFileSync(STANDARD_OUTPUT, piece);
  // The callback is given the error too.
  process.stdout.on("error", () => {});
  return (piece) =>
    new Promise((resolve, reject) => process.stdout.write(piece, (error) => (error ? reject(error) : resolve())));
}
