import { need } from "../../base/input-error.js";
import type { Study } from "../definition.js";
import { JSON_FLAG, MOST_WORKERS, PAGE_FLAGS, upTo } from "../flags.js";
import type { Shard, SweepResult } from "./result.js";

const MOST_TASKS = 1e6;
const PAGES = Object.keys(PAGE_FLAGS);
const heading = "On Slurm:";

const HELP = `A sweep file names a command, the settings that stay fixed, and those to vary:
  command: lifetime
  base: { preset: repram, method: model }
  grid: { scheme: [ecp, repram-dim2], cov: [0.1, 0.2, 0.3] }

Example:
  chalco sweep examples/sweep.yaml --out results
  chalco sweep examples/sweep.yaml --out results --slurm --partition batch --time 30`;

function parseShard(text: string): Shard {
  const [, index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).map(Number);
  need(index >= 1 && index <= count, "i/n with i from 1 to n, such as 2/8");
  return { index, count };
}

function addSbatchOption(option: string, earlier: string[] = []): string[] {
  // sbatch would take anything else for the script to run.
  need(/^--?[A-Za-z]/.test(option), "one option with its value, as in --sbatch=--account=lab");
  return [...earlier, option];
}

export const sweep: Study<SweepResult> = {
  description: "run a grid of experiments, here or on a cluster",
  operand: ["<file>", "the command and its grid, in YAML or JSON"],
  flags: {
    out: {
      argument: "dir",
      help: "the folder for results.csv and the points; a sweep that is there is resumed",
      isRequired: true,
      holdsPage: true,
    },
    workers: {
      argument: "n",
      help: "points run at once (default: one a core, or one a Slurm task)",
      parse: upTo(MOST_WORKERS),
    },
    retry: { help: "run again the points that failed with no result" },
    shard: { argument: "i/n", help: "run only the ith of n shares", parse: parseShard, conflicts: PAGES },
    collect: { help: "run nothing, and report the points so far", conflicts: ["shard", "retry", "workers"] },
    ...JSON_FLAG,
    ...PAGE_FLAGS,
    slurm: { heading, help: "submit the sweep as a job array", conflicts: ["shard", "collect", ...PAGES] },
    partition: { heading, argument: "name", help: "the partition to run in" },
    time: { heading, argument: "limit", help: "the time limit of each task, as sbatch takes it" },
    mem: { heading, argument: "size", help: "the memory of each task, as sbatch takes it" },
    tasks: { heading, argument: "n", help: "the most tasks in the array (default 1000)", parse: upTo(MOST_TASKS) },
    maxRunning: { heading, argument: "n", help: "the most tasks that run at once", parse: upTo(MOST_TASKS) },
    sbatch: {
      heading,
      argument: "option",
      help: "any other option, as in --sbatch=--account=lab; may be repeated",
      parse: addSbatchOption,
    },
  },
  notes: [HELP],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
  page: () => import("./page.js"),
};
