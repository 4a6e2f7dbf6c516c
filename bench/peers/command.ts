import { spawnSync } from "node:child_process";

/** Ends the process as chalco does on bad usage. */
export function refuse(problem: string): never {
  console.error(problem);
  process.exit(2);
}

export function checkCommand(command: string): void {
  if (!command.includes("{trace}"))
    refuse(`The peer's command has no {trace} to stand for the trace's path: ${command}`);
}

/** Runs a peer's command line through the shell, and returns what it printed. */
export function runPeer(command: string, trace: string): string {
  const line = command.replaceAll("{trace}", '"$1"');
  const { status, signal, error, stdout, stderr } = spawnSync("sh", ["-c", line, "peer", trace], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) refuse(`The peer failed (${error?.message ?? signal ?? `status ${status}`}): ${stderr?.trim()}`);
  return stdout;
}
