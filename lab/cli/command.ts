import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Layer } from "../config/layers.js";
import type { LoadedScenario } from "../faults/scenario.js";
import { InputError } from "../input-error.js";
import { fileError } from "../io/file-error.js";
import type { ReportFiles } from "../report/files.js";
import type { OnProgress } from "../study.js";
import { warningsOf } from "./idle-flags.js";
import { Progress } from "./progress.js";
import { layersFromFlags, type SettingOptions } from "./setting-flags.js";

// What the commands have in common.

export interface CommonFlags extends SettingOptions {
  readonly json?: boolean;
  readonly faults?: string;
  /** Present with `--html` or `--svg`. */
  readonly report?: ReportFiles;
}

/** Returns the paths that the command will read, or refuses a combination that cannot be meant. */
export function checkInputs(traces: readonly string[], flags: CommonFlags): string[] {
  const inputs = [...traces, ...(flags.config ?? []), ...(flags.faults === undefined ? [] : [flags.faults])];
  if (inputs.filter((path) => path === "-").length > 1)
    throw new InputError("standard input (-) can be read only once");
  for (const flag of ["workload", "requests"] as const) {
    if (traces.length > 0 && flags[flag] !== undefined) {
      throw new InputError(
        `--${flag} is for the built-in workloads, and a trace was given; leave out one or the other`,
      );
    }
  }
  return inputs;
}

/** The settings in a scenario come below all others. */
export async function layersWithScenario(flags: CommonFlags): Promise<{ layers: Layer[]; scenario?: LoadedScenario }> {
  const layers = await layersFromFlags(flags);
  if (flags.faults === undefined) return { layers };
  const scenario = await (await import("../faults/scenario-file.js")).readScenarioFile(flags.faults);
  return {
    layers: [
      { origin: `${flags.faults}, settings`, folder: dirname(flags.faults), settings: scenario.settings ?? {} },
      ...layers,
    ],
    scenario,
  };
}

export async function withProgress<Result>(
  unit: string,
  study: (onProgress: OnProgress) => Promise<Result>,
): Promise<Result> {
  const progress = new Progress(unit);
  return study((share, count) => progress.update(share, count)).finally(() => progress.stop());
}

/** Also prints the result's warnings and writes its page. The code for each is loaded only if it is needed. */
export async function printResult<Result extends object>(
  result: Result,
  flags: CommonFlags,
  loadSummary: () => Promise<{ summarize(result: Result): string }>,
): Promise<void> {
  for (const warning of warningsOf(result, flags)) console.error(`chalco: ${warning}`);
  const text = flags.json ? JSON.stringify(result, null, 2) : (await loadSummary()).summarize(result);
  try {
    await pipeline([`${text}\n`], process.stdout);
  } catch (error) {
    // A reader such as `head` may stop early on purpose.
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw fileError("write", "the result", error);
  }
  if (!flags.report) return;
  const { renderReport } = await import("../report/render.js");
  flags.report.write(await renderReport(result, (await loadSummary()).summarize(result), process.argv.slice(2)));
}
