import { Console } from "node:console";
import { readSync, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { need } from "../base/input-error.js";
import { fileError } from "../base/io/file-error.js";
import type { Dialogue } from "../studies/definition.js";

const STANDARD_INPUT = 0;
const STANDARD_OUTPUT = 1;
const PAUSE_MS = 0.1;

/** Gives standard input and output to the program that started this one. Each call blocks, which is quicker than a stream. */
export function openDialogue(): Dialogue {
  need(
    !isatty(STANDARD_INPUT) && !isatty(STANDARD_OUTPUT),
    "this command talks to a program and not to a terminal; see --help",
  );
  // A user's stage may log.
  globalThis.console = new Console(process.stderr);
  return { read, write };
}

function read(into: Uint8Array, at: number): number {
  for (;;) {
    try {
      return readSync(STANDARD_INPUT, into, at, into.length - at, null);
    } catch (error) {
      pauseOrThrow(error, "read", "standard input");
    }
  }
}

function write(bytes: Uint8Array, length: number): void {
  for (let at = 0; at < length; ) {
    try {
      at += writeSync(STANDARD_OUTPUT, bytes, at, length - at);
    } catch (error) {
      pauseOrThrow(error, "write", "standard output");
    }
  }
}

/** The other program may have made a pipe non-blocking. */
function pauseOrThrow(error: unknown, verb: "read" | "write", name: string): void {
  const { code } = error as NodeJS.ErrnoException;
  if (code !== "EAGAIN" && code !== "EINTR") throw fileError(verb, name, error);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
}
