import { need } from "../base/input-error.js";
import { readConfigFile } from "../config/file.js";
import { givenPaths, type Layer } from "../config/layers.js";
import type { GivenScenario, LoadedScenario } from "../rig/faults/scenario.js";
import { loadStages } from "../rig/stages/load.js";
import type { Job } from "./definition.js";
import { WORKLOAD_FLAGS } from "./flags.js";

/** What is asked of a study, as plain data that can be sent to a thread. */
export interface Order {
  readonly operands: readonly string[];
  readonly flags: { readonly config?: readonly string[]; readonly faults?: string; readonly [name: string]: unknown };
  /** They override the files that the flags name. */
  readonly layers: readonly Layer[];
  /** In place of the flag `faults`. */
  readonly scenario?: GivenScenario;
}

/** Where a job is done. */
type Place = Pick<Job, "follow" | "mayUseThreads" | "shell">;

/** Reads an order's files, after refusing a combination of inputs that cannot be meant. */
export async function jobOf(order: Order, place: Place = { follow: (_, work) => work(() => {}) }): Promise<Job> {
  const { operands, flags } = order;
  const paths = [...operands, ...(flags.config ?? []), flags.faults];
  need(paths.filter((path) => path === "-").length <= 1, "standard input (-) can be read only once");
  for (const flag of WORKLOAD_FLAGS) {
    need(
      operands.length === 0 || flags[flag] === undefined,
      `--${flag} is for the built-in workloads, and a trace was given; leave out one or the other`,
    );
  }
  const files: Layer[] = [];
  for (const path of flags.config ?? []) files.push(await readConfigFile(path));
  let scenario: LoadedScenario | undefined;
  if (flags.faults !== undefined || order.scenario !== undefined) {
    const { layerOf, loadScenario, readScenarioFile } = await import("../rig/faults/scenario-text.js");
    scenario =
      order.scenario === undefined ? await readScenarioFile(flags.faults as string) : loadScenario(order.scenario);
    files.unshift(layerOf(scenario, flags.faults));
  }
  return { ...place, operands, flags, scenario, layers: await loadParts([...files, ...order.layers]) };
}

/** Reads the stages and the design that the settings name. */
async function loadParts(layers: readonly Layer[]): Promise<Layer[]> {
  const { paths, layer } = givenPaths(layers, "rtl");
  if (!layer || paths.length === 0) return loadStages(layers);
  return (await import("../rig/rtl/load.js")).loadDesign(layers, paths[0], layer);
}
