import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { measure } from "mitata";
import { resolveConfig } from "#dist/lab/config/resolve.js";

export const ROOT = resolve(import.meta.dirname, "..");
export const MAIN = mainOf(ROOT);
const TRACES = process.env.CHALCO_TRACES ?? resolve(ROOT, "../shared/traces");

export const SPEC_TRACES = ["403.gcc", "445.gobmk", "458.sjeng", "464.h264ref", "481.wrf"];

export const STORAGE_TRACES = [
  "log186_twitter.txt",
  "log106_Messaging.txt",
  "rsrch_1.csv",
  "wdev_3.csv",
  "example.ascii",
  "tpcc-small.trace",
];

export const REAL_TRACES = [
  ...SPEC_TRACES.map((name) => `memory/${name}.gz`),
  ...STORAGE_TRACES.map((name) => `storage/${name}`),
];

export const LEVELERS = ["none", "start-gap", "page-swap", "segment-swap", "dsa"];

export const firmwareFlag = (path: string) => `--firmware=${resolve(ROOT, path)}`;

/** By name, the flag that chooses each scheme that verifies, and each example. */
export const SCHEMES: Record<string, string> = {
  ...Object.fromEntries(
    ["fail-stop", "secded", "ecp", "coset", "drm", "repram-dim1", "repram-dim2"].map((name) => [
      name,
      `--scheme=${name}`,
    ]),
  ),
  complement: firmwareFlag("examples/complement-scheme.ts"),
  "free-p": firmwareFlag("examples/free-p.ts"),
};

export const configOf = (settings: object) => resolveConfig([{ origin: "benchmark", settings }]);

export const tracePath = (name: string) => resolve(TRACES, name);

/** The real traces are not part of the project. Returns undefined, and says so, where one is absent. */
export function realTrace(name: string): string | undefined {
  const path = tracePath(name);
  if (existsSync(path)) return path;
  console.log(`skipped: ${name} is not in ${TRACES}; set CHALCO_TRACES`);
  return undefined;
}

/** The command in the folder of a build. */
export function mainOf(build: string): string {
  return resolve(build, "dist/bin/chalco.js");
}

export function spawnChalco(nodeFlags: string[], args: string[], main = MAIN) {
  const child = spawnSync(process.execPath, [...nodeFlags, main, ...args, "--json"], { encoding: "utf8" });
  if (child.status !== 0) throw new Error(`chalco ${args.join(" ")} failed: ${child.stderr}`);
  return child;
}

/** Runs the compiled command as a process of its own. */
export function chalco<Result>(...args: string[]): Result {
  return JSON.parse(spawnChalco([], args).stdout);
}

/** For a command that takes so long that one run, with no warm-up, is enough. */
export function seconds(...args: string[]): number {
  return secondsOf(() => chalco(...args));
}

/** The median seconds of each job. They run in turn, so that a change in the machine's load falls on all of them. */
export function inTurn(rounds: number, ...jobs: (() => unknown)[]): number[] {
  const times = Array.from({ length: rounds }, () => jobs.map(secondsOf));
  return jobs.map((_, job) => times.map((round) => round[job]).sort((one, other) => one - other)[rounds >> 1]);
}

function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** One run of the command: its time, and the most memory that it held at once. */
export function measured(...args: string[]): { seconds: number; megabytes: number } {
  const printPeak = "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))";
  const start = performance.now();
  const { stderr } = spawnChalco(["--import", printPeak], args);
  const megabytes = (Number(stderr.trim().split("\n").at(-1)) * 1024) / 1e6;
  return { seconds: (performance.now() - start) / 1000, megabytes };
}

export function peakMegabytes(...args: string[]): number {
  return measured(...args).megabytes;
}

/** The median time, in seconds, of work that is too long to repeat often. */
export async function medianSeconds(work: () => unknown, samples = 5): Promise<number> {
  const { p50 } = await measure(work, { min_samples: samples, max_samples: samples, min_cpu_time: 0 });
  return p50 / 1e9;
}

export interface Target {
  readonly atLeast?: number;
  readonly under?: number;
}

/** Prints a figure, and judges it if it has a target. A miss sets the exit status. */
export function report(name: string, value: number, unit: string, { atLeast, under }: Target = {}): void {
  const isMet = value >= (atLeast ?? value) && (under === undefined || value < under);
  const show = (number: number) => number.toLocaleString("en-US", { maximumSignificantDigits: 3 });
  const target = atLeast === undefined ? under && `under ${show(under)}` : `at least ${show(atLeast)}`;
  const verdict = target ? `target ${target}: ${isMet ? "met" : "MISSED"}` : "";
  console.log(`${name.padEnd(66)}${show(value).padStart(11)} ${unit.padEnd(14)}${verdict}`.trimEnd());
  if (!isMet) process.exitCode = 1;
}
