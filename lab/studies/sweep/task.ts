import { availableParallelism } from "node:os";
import { ExitStatus } from "../../base/exit-status.js";
import { need } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import type { CommandJob, Finding } from "../definition.js";
import { spellingOf } from "../flags.js";
import { idleFlagWarnings } from "../idle-flags.js";
import { SweepFolder } from "./folder.js";
import { gather } from "./gather.js";
import { type Point, pointsIn } from "./grid.js";
import { Plan } from "./plan.js";
import type { Shard, SweepResult } from "./result.js";
import { isDue, runPoints } from "./run-points.js";
import { submit, writeScripts } from "./slurm.js";
import { SweepFile } from "./sweep-file.js";
import { writeTables } from "./tables.js";

type SweepJob = CommandJob<SweepFlags>;

interface SweepFlags {
  readonly out: string;
  readonly workers?: number;
  readonly retry?: boolean;
  readonly shard?: Shard;
  readonly collect?: boolean;
  readonly slurm?: boolean;
  readonly partition?: string;
  readonly time?: string;
  readonly mem?: string;
  readonly tasks?: number;
  readonly maxRunning?: number;
  readonly sbatch?: string[];
}

/** These have the same names in sbatch. */
const SBATCH_FLAGS = ["partition", "time", "mem"] as const;

export async function perform(job: SweepJob): Promise<Finding<SweepResult>> {
  const { flags, follow, shell } = job;
  for (const flag of [...SBATCH_FLAGS, "tasks", "maxRunning", "sbatch"] as const) {
    need(flags.slurm || flags[flag] === undefined, `${spellingOf(flag)} needs --slurm`);
  }
  const folder = new SweepFolder(flags.out);
  const file = await SweepFile.read(job.operands[0]);
  need(!flags.slurm || file.path !== undefined, "each Slurm task reads the sweep file, so it cannot be a pipe");
  need(!flags.collect || folder.isBegun, `${flags.out} holds no sweep to collect`);

  const result = await file.inItsFolder(async () => {
    const plan = await file.checking(() => new Plan(file.definition));
    const own = pointsIn(plan.points, flags.shard);
    // Whoever began the folder has checked every point, so a shard need not read the other shards' traces.
    const unchecked = folder.isBegun ? own : plan.points;
    await file.checking(() => follow("points checked", (onProgress) => plan.check(unchecked, onProgress)));
    const identity = { definition: plan.definition, files: await plan.inputs.digests() };
    await shell.stoppingBetweenSteps(() => folder.open(identity));

    const due = flags.collect ? [] : own.filter((point) => isDue(folder, point, flags.retry ?? false));
    if (!flags.collect && due.length < own.length) {
      shell.warn(`${formatNumber(own.length - due.length)} of ${formatNumber(own.length)} points were run before`);
    }
    if (flags.slurm && due.length > 0) return runOnSlurm(file.path as string, plan, folder, due, job);
    return runHere(plan, folder, due, job);
  });

  return result.slurm ? { result } : findingOf(result);
}

async function runHere(
  plan: Plan,
  folder: SweepFolder,
  due: Point[],
  { flags, follow, shell }: SweepJob,
): Promise<SweepResult> {
  const { workers = availableParallelism(), retry = false, shard } = flags;
  // The long steps are on other threads. This one only writes each point's file.
  await shell.stoppingBetweenSteps(() =>
    follow("points", (onProgress) => runPoints(plan, folder, due, { workers, retry, onProgress })),
  );
  // Each shard looks after it has recorded its last point, so the last to end sees them all.
  if (!shard || folder.completeListing(plan.points) !== undefined) await writeTables(plan, folder, shell.publish);
  if (!shard) for (const warning of idleAtEveryPoint(plan, folder)) shell.warn(warning);
  return gather(plan, folder, shard);
}

/** Warns of each flag that changed nothing at any point that has a result. */
function idleAtEveryPoint(plan: Plan, folder: SweepFolder): string[] {
  let idle: string[] | undefined;
  for (const point of plan.points) {
    const result = folder.read(point)?.result;
    if (!result) continue;
    idle = idleFlagWarnings(plan.orderOf(point).flags, result).filter((warning) => idle?.includes(warning) ?? true);
    if (idle.length === 0) break;
  }
  return idle ?? [];
}

async function runOnSlurm(
  file: string,
  plan: Plan,
  folder: SweepFolder,
  due: Point[],
  { flags, shell }: SweepJob,
): Promise<SweepResult> {
  const { workers = 1, retry = false, tasks, maxRunning, sbatch = [] } = flags;
  const named = SBATCH_FLAGS.filter((flag) => flags[flag] !== undefined).map((flag) => `--${flag}=${flags[flag]}`);
  const options = [...named, ...sbatch];
  const before = await gather(plan, folder);
  const points = plan.points.length;
  await shell.stoppingBetweenSteps(() => writeScripts(folder));
  const { jobs, warnings } = submit({
    file,
    folder,
    points,
    due,
    workers,
    retry,
    tasks,
    maxRunning,
    options,
    onRemark: shell.printAside,
  });
  return { ...before, slurm: jobs, warnings: [...before.warnings, ...warnings] };
}

function findingOf(result: SweepResult): Finding<SweepResult> {
  const { counts, points } = result;
  if (counts.checkFailed + counts.errors === 0) return { result };
  const canRetry = points.some(({ message, fields }) => message !== undefined && Object.keys(fields).length === 0);
  return {
    result,
    failure: `${formatNumber(counts.checkFailed + counts.errors)} of ${formatNumber(counts.points)} points failed${canRetry ? "; --retry runs again those with no result" : ""}`,
    status: counts.checkFailed > 0 ? ExitStatus.checkFailed : ExitStatus.badInput,
  };
}
