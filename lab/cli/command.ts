import { dirname } from "node:path";
import { InputError } from "../base/input-error.js";
import type { OnProgress } from "../base/work.js";
import type { Layer } from "../config/layers.js";
import type { LoadedScenario } from "../rig/faults/scenario.js";
import { warningsOf } from "./idle-flags.js";
import type { Outputs } from "./outputs.js";
import type { PageFiles } from "./page-files.js";
import { Progress } from "./progress.js";
import { layersFromFlags, type SettingOptions } from "./setting-flags.js";
import { print, warn } from "./terminal.js";

// What the commands have in common.

export interface CommonFlags extends SettingOptions {
  readonly json?: boolean;
  readonly faults?: string;
  /** Through which every file is claimed. */
  readonly outputs: Outputs;
  /** Present with `--html` or `--svg`. */
  readonly report?: PageFiles;
}

/** Refuses a combination of inputs that cannot be meant. */
export function checkInputs(traces: readonly string[], flags: CommonFlags): void {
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
}

/** The settings in a scenario come below all others. */
export async function layersWithScenario(flags: CommonFlags): Promise<{ layers: Layer[]; scenario?: LoadedScenario }> {
  const layers = await layersFromFlags(flags);
  if (flags.faults === undefined) return { layers };
  const scenario = await (await import("../rig/faults/scenario-file.js")).readScenarioFile(flags.faults);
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
  for (const warning of warningsOf(result, flags)) warn(warning);
  const text = flags.json ? JSON.stringify(result, null, 2) : (await loadSummary()).summarize(result);
  await print("the result", `${text}\n`);
  if (!flags.report) return;
  const { renderReport } = await import("../report/render.js");
  await flags.report.write(await renderReport(result, (await loadSummary()).summarize(result), process.argv.slice(2)));
}
