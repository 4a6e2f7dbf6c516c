import { resolve } from "node:path";
import { InputError, need } from "../../base/input-error.js";
import type { OnProgress } from "../../base/work.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config } from "../../config/schema.js";
import { describeSettings, type Point, pointsOf } from "./grid.js";
import { type Definition, labelOf, labelsOf, type Value } from "./grid-definition.js";
import { Inputs } from "./inputs.js";
import {
  checkNames,
  type Flags,
  loadTask,
  meaningOf,
  ORIGIN,
  type Task,
  taskOf,
  withoutOverridden,
} from "./point-task.js";
import type { Label } from "./result.js";
import { Rules } from "./rules.js";

const FILE_AXES = ["trace", "config", "faults", "firmware"];

/** A sweep's points, and what checking them has shown. */
export class Plan {
  readonly definition: Definition;
  readonly points: readonly Point[];
  readonly inputs = new Inputs();
  readonly warnings = new Set<string>();
  hasOwnStages = false;

  private readonly rules = new Rules();
  private readonly traces = new Set<string>();
  /** For an axis and a parsed value, how the file wrote it. */
  private readonly spellings = new Map<string, Label>();
  private mostRuns = 0;

  constructor(
    definition: Definition,
    private readonly flags: Flags,
  ) {
    checkNames(definition, flags);
    this.definition = withoutOverridden(definition, flags);
    this.points = pointsOf(definition);
  }

  taskOf(point: Point): Task {
    return taskOf(this.definition, point, this.flags);
  }

  /** Throws an `InputError` for the first of these points that cannot run. */
  async check(points: readonly Point[], onProgress: OnProgress): Promise<void> {
    for (const [index, point] of points.entries()) {
      const parsed = await this.checkPoint(point).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        const problem = error.message.replace(`${ORIGIN}: `, "");
        throw new InputError(`at ${describeSettings(labelsOf(point.values))}: ${problem}`);
      });
      for (const [axis, value] of Object.entries(point.values)) this.checkSpelling(axis, value, parsed);
      await onProgress((index + 1) / points.length, index + 1);
    }
    this.checkSeedSpacing();
  }

  /** A sweep may have very many traces, and each point reads only its own. */
  checkInputsUnchanged({ traces }: Task): void {
    this.inputs.checkUnchanged([...traces, ...this.inputs.paths.filter((path) => !this.traces.has(path))]);
  }

  /** For a result that no point has given a configuration yet. */
  async firstConfig(): Promise<Config> {
    const { layers, study } = await loadTask(this.taskOf(this.points[0]));
    // What a stress campaign fixes need not fit the defaults, since it draws the rest.
    return resolveConfig(study === "stress" ? [] : layers);
  }

  private async checkPoint(point: Point): Promise<object> {
    const task = this.taskOf(point);
    for (const path of [task.traces, task.configs, task.faults ?? []].flat()) this.inputs.add(path);
    for (const path of task.traces) this.traces.add(path);
    const parsed = await this.rules.check(await loadTask(task));
    for (const path of parsed.firmware) this.inputs.addModule(path);
    this.hasOwnStages ||= parsed.firmware.length > 0;
    if (task.study === "stress") this.mostRuns = Math.max(this.mostRuns, parsed.stress.runs);
    return parsed;
  }

  /** 1GiB beside 1024MiB would be run twice, and a seed that came twice would narrow its intervals. */
  private checkSpelling(axis: string, value: Value, parsed: object): void {
    const setting = meaningOf(axis, this.flags);
    const label = labelOf(value);
    let meaning: unknown = parsed;
    for (const key of setting.split(".")) meaning = (meaning as Record<string, unknown> | undefined)?.[key];
    if (FILE_AXES.includes(setting)) meaning = [value].flat().map((path) => resolve(String(path)));
    else if (meaning === undefined || String(label).includes(",")) return;
    const key = JSON.stringify([axis, meaning]);
    const earlier = this.spellings.get(key) ?? label;
    need(earlier === label, `grid: ${axis} has one value twice, as ${earlier} and as ${label}`);
    this.spellings.set(key, label);
  }

  private checkSeedSpacing(): void {
    const seeds = this.definition.grid.find(({ name }) => name === "seed")?.values.map(Number) ?? [];
    seeds.sort((one, other) => one - other);
    if (!seeds.some((seed, index) => index > 0 && seed - seeds[index - 1] < this.mostRuns)) return;
    this.warnings.add(
      `a campaign of ${this.mostRuns} runs uses as many seeds in a row, so these campaigns share runs and their intervals are too narrow; space the seeds by ${this.mostRuns}`,
    );
  }
}
