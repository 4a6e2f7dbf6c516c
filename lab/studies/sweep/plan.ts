import { relative, resolve } from "node:path";
import { InputError, need } from "../../base/input-error.js";
import type { OnProgress } from "../../base/work.js";
import { type Design, SHIPPED_DESIGNS } from "../../config/design.js";
import { designIn } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config, ParsedSettings } from "../../config/schema.js";
import type { Once } from "../definition.js";
import { STUDIES } from "../list.js";
import { jobOf, type Order } from "../order.js";
import { describeSettings, type Point, pointsOf } from "./grid.js";
import { type Definition, labelOf, labelsOf, meaningOf, traitsOf, type Value } from "./grid-definition.js";
import { Inputs } from "./inputs.js";
import { checkNames, ORIGIN, orderOf } from "./point-order.js";
import type { Label } from "./result.js";

const FILE_AXES = ["trace", "config", "faults", "firmware", "rtl"];

/** A sweep's points, and what checking them has shown. */
export class Plan {
  readonly points: readonly Point[];
  readonly inputs = new Inputs();
  readonly warnings = new Set<string>();
  hasOwnStages = false;

  private readonly found = new Map<string, unknown>();
  private readonly traces = new Set<string>();
  /** For an axis and a parsed value, how the file wrote it. */
  private readonly spellings = new Map<string, Label>();
  private mostRuns = 0;

  constructor(readonly definition: Definition) {
    checkNames(definition);
    this.points = pointsOf(definition);
  }

  orderOf(point: Point): Order {
    return orderOf(this.definition, point);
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
  checkInputsUnchanged({ operands: traces }: Order): void {
    this.inputs.checkUnchanged([...traces, ...this.inputs.paths.filter((path) => !this.traces.has(path))]);
  }

  /** For a result that no point has given a configuration yet. */
  async firstConfig(): Promise<Config> {
    // What a campaign fixes need not fit the defaults, since it draws the rest.
    if (traitsOf(this.definition.command).seedsDrawn) return resolveConfig([]);
    return resolveConfig((await jobOf(this.orderOf(this.points[0]))).layers);
  }

  private async checkPoint(point: Point): Promise<object> {
    const { command } = this.definition;
    const order = this.orderOf(point);
    for (const path of [order.operands, order.flags.config ?? [], order.flags.faults ?? []].flat())
      this.inputs.add(path);
    for (const path of order.operands) this.traces.add(path);
    const job = await jobOf(order);
    const parsed = (await (await STUDIES[command].task()).check?.(job, this.once)) ?? resolveConfig(job.layers);
    for (const path of parsed.firmware) this.inputs.addModule(path);
    await this.addDesign(designIn(job.layers));
    this.hasOwnStages ||= parsed.firmware.length > 0;
    this.mostRuns = Math.max(this.mostRuns, traitsOf(command).seedsDrawn?.(parsed as ParsedSettings) ?? 0);
    return parsed;
  }

  /** Only a build shows which files a design includes. */
  private async addDesign(design: Design | undefined): Promise<void> {
    if (!design || this.inputs.paths.includes(design.name)) return;
    const { files } = (await import("../../rig/rtl/verilator/build.js")).buildOf(design);
    if (SHIPPED_DESIGNS.includes(design.name)) return;
    for (const path of [design.name, ...files.map((file) => relative(".", file))]) this.inputs.add(path);
  }

  private readonly once: Once = (key, find) => {
    const text = JSON.stringify(key);
    if (!this.found.has(text)) this.found.set(text, find());
    return this.found.get(text) as ReturnType<typeof find>;
  };

  /** 1GiB beside 1024MiB would be run twice, and a seed that came twice would narrow its intervals. */
  private checkSpelling(axis: string, value: Value, parsed: object): void {
    const setting = meaningOf(axis, this.definition.command);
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
