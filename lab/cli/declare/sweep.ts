import { type Command, InvalidArgumentError, Option } from "commander";
import type { Shard } from "../../studies/sweep/result.js";
import type { SweepFlags } from "../../studies/sweep/task.js";
import { addPageFlags } from "../page-flags.js";

export const MOST_WORKERS = 1024;
const MOST_TASKS = 1e6;

const HELP = `
A sweep file names a command, the settings that stay fixed, and those to vary:
  command: lifetime
  base: { preset: repram, method: model }
  grid: { scheme: [ecp, repram-dim2], cov: [0.1, 0.2, 0.3] }

Example:
  chalco sweep examples/sweep.yaml --out results
  chalco sweep examples/sweep.yaml --out results --slurm --partition batch --time 30`;

export function declareSweep(program: Command): void {
  const pages = ["html", "svg"];
  const sweep = program
    .command("sweep")
    .description("run a grid of experiments, here or on a cluster")
    .argument("<file>", "the command and its grid, in YAML or JSON")
    .requiredOption("--out <dir>", "the folder for results.csv and the points; a sweep that is there is resumed")
    .option("--workers <n>", "points run at once (default: one a core, or one a Slurm task)", upTo(MOST_WORKERS))
    .option("--retry", "run again the points that failed with no result")
    .addOption(new Option("--shard <i/n>", "run only the ith of n shares").argParser(parseShard).conflicts(pages))
    .addOption(
      new Option("--collect", "run nothing, and report the points so far").conflicts(["shard", "retry", "workers"]),
    )
    .option("--json", "print the result as one JSON object");
  addPageFlags(sweep, "out");
  sweep
    .optionsGroup("On Slurm:")
    .addOption(new Option("--slurm", "submit the sweep as a job array").conflicts(["shard", "collect", ...pages]))
    .option("--partition <name>", "the partition to run in")
    .option("--time <limit>", "the time limit of each task, as sbatch takes it")
    .option("--mem <size>", "the memory of each task, as sbatch takes it")
    .option("--tasks <n>", "the most tasks in the array (default 1000)", upTo(MOST_TASKS))
    .option("--max-running <n>", "the most tasks that run at once", upTo(MOST_TASKS))
    .option("--sbatch <option>", "any other option, as in --sbatch=--account=lab; may be repeated", addSbatchOption)
    .addHelpText("after", HELP)
    .action(async (file: string, flags: SweepFlags) =>
      (await import("../../studies/sweep/task.js")).sweepCommand(file, flags, program),
    );
}

export function upTo(most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from 1 to ${most}.`);
  };
}

function parseShard(text: string): Shard {
  const [, index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("It must be i/n with i from 1 to n, such as 2/8.");
}

function addSbatchOption(option: string, earlier: string[] = []): string[] {
  // sbatch would take anything else for the script to run.
  if (/^--?[A-Za-z]/.test(option)) return [...earlier, option];
  throw new InvalidArgumentError("It must be one option with its value, as in --sbatch=--account=lab.");
}
