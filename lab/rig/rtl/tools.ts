import { spawnSync } from "node:child_process";
import { InputError } from "../../base/input-error.js";

export interface Tool {
  readonly command: string;
  /** Debian's. */
  readonly package: string;
}

export const VERILATOR: Tool = { command: "verilator", package: "verilator" };
export const COMPILER: Tool = { command: process.env.CXX || "c++", package: "g++" };

const MOST_LINES_SHOWN = 20;

/** Runs a tool to its end, and returns its standard output. If it fails, the error has `problem` and the tool's words. */
export function runTool(tool: Tool, args: readonly string[], problem: string, cwd?: string): string {
  const { error, status, signal, stdout, stderr } = spawnSync(tool.command, args, {
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    stdio: ["ignore", "pipe", "pipe"],
  });
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT") {
    throw new InputError(
      `this needs ${tool.command}, which is not on the PATH; on Debian or Ubuntu: sudo apt install ${tool.package}`,
    );
  }
  if (error) throw new InputError(`${tool.command} could not be run: ${error.message}`);
  if (status === 0) return stdout;
  const lines = (stderr.trim() || stdout.trim() || `${tool.command} ended with ${signal ?? status}`).split("\n");
  // Warnings may come first, and are not why it failed.
  const first = Math.max(
    lines.findIndex((line) => /error/i.test(line)),
    0,
  );
  throw new InputError([`${problem}:`, ...lines.slice(first, first + MOST_LINES_SHOWN)].join("\n"));
}
