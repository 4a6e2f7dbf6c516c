import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, need } from "../../base/input-error.js";
import { inPackage } from "../../base/package.js";
import { SLURM, type SweepFolder } from "./folder.js";
import { type Point, shardOf } from "./grid.js";
import type { SlurmJobs } from "./result.js";

const DEFAULT_TASKS = 1000;

// The scripts are the same for every sweep. Paths reach them as arguments, which no shell interprets.
const SCRIPTS = {
  "task.sh": `#!/bin/sh
# Arguments: the number of shards, then the command that runs the sweep.
shards=$1
shift
exec "$@" --shard "$((\${SLURM_ARRAY_TASK_ID:-0} + 1))/$shards"
`,
  "collect.sh": `#!/bin/sh
# Arguments: the command that runs the sweep.
exec "$@" --collect
`,
};

export interface SlurmSettings {
  /** The most tasks that the array may have. */
  readonly tasks?: number;
  /** The most of them that may run at once. */
  readonly maxRunning?: number;
  /** Given to sbatch as they are. */
  readonly options: readonly string[];
}

export interface Submission extends SlurmSettings {
  /** The sweep file's absolute path. */
  readonly file: string;
  readonly folder: SweepFolder;
  readonly points: number;
  readonly due: readonly Point[];
  readonly workers: number;
  readonly retry: boolean;
  /** Is given what Slurm's programs say beside their answers. */
  readonly onRemark: (text: string) => void;
}

/** Puts into the folder what `submit` has the jobs run. */
export function writeScripts(folder: SweepFolder): void {
  for (const [name, script] of Object.entries(SCRIPTS)) folder.write(`${SLURM}/${name}`, script);
}

/**
 * Submits an array with a task for each shard that has work, and a job that writes the tables after it. That job
 * covers for a task that was killed, and for a network file system that hid one task's points from another.
 */
export function submit(submission: Submission): { jobs: SlurmJobs; warnings: string[] } {
  const { file, folder, workers, maxRunning, options, onRemark } = submission;
  const logs = join(folder.path, SLURM);
  // Slurm reads a log's whole path as a pattern, in which a percent sign can be escaped and a backslash cannot.
  need(
    !logs.includes("\\"),
    `Slurm cannot write logs under ${folder.path}, which has a backslash; choose another --out`,
  );
  const logTo = (pattern: string): string => `--output=${logs.replaceAll("%", "%%")}/${pattern}.log`;
  const limit = arrayLimit(slurm("scontrol", ["show", "config"], onRemark));
  const shards = Math.max(Math.min(submission.points, submission.tasks ?? DEFAULT_TASKS, limit), 1);
  const indexes = [...new Set(submission.due.map((point) => shardOf(point, shards) - 1))];
  const array = `--array=${asRanges(indexes)}${maxRunning ? `%${maxRunning}` : ""}`;

  const sweep = [process.execPath, fileURLToPath(inPackage("dist/bin/chalco.js")), "sweep", file, "--out", folder.path];
  // Of two options with one name the later wins, so the user's come after the defaults and before what must hold.
  const sbatch = (defaults: string[], musts: string[], script: keyof typeof SCRIPTS, args: string[]): string => {
    const all = [...defaults, ...options, ...musts, "--parsable", `--chdir=${logs}`, join(logs, script), ...args];
    const [, job] = /^(\d+)(?:;|$)/m.exec(slurm("sbatch", all, onRemark)) ?? [];
    need(job !== undefined, "sbatch gave no job number, so nothing was submitted");
    return job;
  };

  const arrayJob = sbatch(
    ["--job-name=chalco", logTo(limit > 0 ? "%A_%a" : "%j"), `--cpus-per-task=${workers}`],
    limit > 0 ? [array] : [],
    "task.sh",
    [`${shards}`, ...sweep, "--workers", `${workers}`, ...(submission.retry ? ["--retry"] : [])],
  );
  const jobs = { arrayJob, tasks: indexes.length };
  try {
    const defaults = ["--job-name=chalco-collect", logTo("%j")];
    const collectJob = sbatch(defaults, [`--dependency=afterany:${arrayJob}`], "collect.sh", sweep);
    return { jobs: { ...jobs, collectJob }, warnings: [] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { jobs, warnings: [`the array was submitted, but not the job that collects after it: ${error.message}`] };
  }
}

/** The most tasks in an array whose indexes start at 0. It is 0 where arrays are turned off. */
export function arrayLimit(config: string): number {
  const [, size] = /^MaxArraySize\s*=\s*(\d+)/m.exec(config) ?? [];
  need(size !== undefined, "scontrol show config did not give MaxArraySize");
  const [, tasks = size] = /^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)/m.exec(config) ?? [];
  return Math.min(Number(size), Number(tasks));
}

/** As Slurm writes them: 0-2,5. */
export function asRanges(indexes: readonly number[]): string {
  const ranges: [first: number, last: number][] = [];
  for (const index of indexes.toSorted((one, other) => one - other)) {
    const range = ranges.at(-1);
    if (range?.[1] === index - 1) range[1] = index;
    else ranges.push([index, index]);
  }
  return ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(",");
}

function slurm(program: string, args: readonly string[], onRemark: Submission["onRemark"]): string {
  const { error, status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8" });
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT")
    throw new InputError(`--slurm needs ${program}, which is not on the PATH; --shard i/n serves other schedulers`);
  need(status === 0, `${program} failed: ${error?.message ?? stderr.trim()}`);
  if (stderr !== "") onRemark(stderr.trimEnd());
  return stdout;
}
