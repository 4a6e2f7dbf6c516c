// How soon a command ends after a signal that comes in the middle of a long step.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { temporaryTrace } from "./peers/trace.js";
import { MAIN, report } from "./support.js";

const WORK_MILLISECONDS = 2000;

async function secondsToStop(args: string[], signal: NodeJS.Signals): Promise<number> {
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: "ignore" });
  const exit = once(child, "exit");
  await setTimeout(WORK_MILLISECONDS);
  const sentAt = performance.now();
  child.kill(signal);
  const [, endedBy] = await exit;
  if (endedBy !== signal) throw new Error(`${args.join(" ")} did not end by ${signal}`);
  return (performance.now() - sentAt) / 1000;
}

export async function stopping() {
  const trace = temporaryTrace();
  writeFileSync(trace, `0,host,0,Write,0,${2 ** 30},0\n`);
  for (const [command, ...flags] of [
    ["lifetime", "--capacity=1GiB", "--html"],
    ["spares", "--pages=1e9", "--trials=1e6", "--html"],
    ["run", trace, "--accesses"],
    ["convert", trace, "--to=nvmain", "--out"],
  ]) {
    const times = [];
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
      times.push(await secondsToStop([command, ...flags, `${trace}.out`], signal));
    report(`${command} ${flags.at(-1)}: the longest time to stop`, Math.max(...times), "s", { under: 1 });
  }
}
