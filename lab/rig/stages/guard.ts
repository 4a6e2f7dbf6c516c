import { ControllerHalted } from "../../../emulator/halt.js";
import { PowerCut } from "../../../emulator/power.js";
import { type EmulatedSram, SramExhausted } from "../../../emulator/sram.js";
import type { StageDefinition } from "../../../firmware/definition.js";
import type { Context } from "../../../firmware/runtime/context.js";
import type { Geometry } from "../../../hal/geometry.js";
import { isOutOfMemory } from "../../base/failure.js";
import { InputError } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import type { OwnStage } from "../../config/stages/own-stages.js";
import { checkDefinition } from "./check-definition.js";
import { checkedContext } from "./checked-hal.js";
import { checkedBelow, checkedStage } from "./checked-stage.js";
import { HEARTBEAT, RUNNING, type Watchdog } from "./watchdog.js";

/** Checks a definition that `origin` gave, and makes it ready to run. */
export function adoptStage(given: unknown, origin: string, watchdog?: Watchdog): OwnStage {
  const definition = checkDefinition(given, origin);
  const label = `${definition.kind} "${definition.name}" (${origin})`;
  const watch = { words: watchdog?.words ?? new Int32Array(2), number: watchdog?.watch(label) ?? 0 };
  const guard = (settings: object) => (context: Context, below: object) =>
    new Guard(label, context, watch).create(definition, below, settings);
  return { definition, label, guard: guard as OwnStage["guard"] };
}

/** Enough to move any block, or to go through a table with a word for each page several times. */
export function mostCallsOfRequest({ pages, linesPerPage }: Geometry): number {
  return 10_000 + 8 * pages + 64 * Math.min(pages * linesPerPage, 2 ** 16);
}

/** Stands around a user's stage for one boot. It names the stage in whatever goes wrong, and bounds each request. */
export class Guard {
  private readonly mostCalls: number;
  private calls = 0;

  constructor(
    private readonly label: string,
    readonly context: Context,
    private readonly watch: { readonly words: Int32Array; readonly number: number },
  ) {
    this.mostCalls = mostCallsOfRequest(context.geometry);
  }

  create(definition: StageDefinition, below: object, settings: object): object {
    const { kind, sramBudgetBytes = Number.POSITIVE_INFINITY } = definition;
    const create = definition.create as (...parts: object[]) => unknown;
    const parts = kind === "scheme" ? [] : [checkedBelow(kind, below, this)];
    const stage = this.enter(() => create.call(definition, checkedContext(this), ...parts, settings));
    const claimed = (this.context.sram as EmulatedSram).claims.totalBytes(kind);
    if (claimed > sramBudgetBytes) {
      throw new InputError(
        `${this.label} claims ${formatNumber(claimed)} bytes of SRAM, and its sramBudgetBytes is ${formatNumber(sramBudgetBytes)}`,
      );
    }
    return checkedStage(kind, stage, this, this.label);
  }

  /** Runs the stage's own code. */
  enter<Result>(call: () => Result): Result {
    this.calls = 0;
    this.pass(this.watch.number);
    try {
      return call();
    } catch (error) {
      throw this.blamed(error);
    } finally {
      this.pass(0);
    }
  }

  /** Makes a call for the stage, to the HAL or to the stage below. */
  leave<Result>(call: () => Result): Result {
    if (++this.calls > this.mostCalls) {
      throw new ControllerHalted(`never finished a request, after ${formatNumber(this.mostCalls)} calls`);
    }
    // A getter, such as `isReadOnly`, makes its calls without the stage having been entered.
    const running = this.watch.words[RUNNING];
    this.pass(0);
    try {
      return call();
    } finally {
      this.pass(running);
    }
  }

  private pass(running: number): void {
    this.watch.words[RUNNING] = running;
    this.watch.words[HEARTBEAT]++;
  }

  private blamed(error: unknown): unknown {
    if (error instanceof PowerCut || error instanceof StageHalted || isOutOfMemory(error)) return error;
    if (error instanceof SramExhausted) return new SramExhausted(`${this.label}: ${error.message}`);
    if (error instanceof ControllerHalted) return new StageHalted(`${this.label}: ${error.message}`);
    return new StageHalted(`${this.label}: threw ${String(error)}${placeOf(error)}`, { cause: error });
  }
}

/** A halt that names its stage already, so that a stage above does not take the blame. */
export class StageHalted extends ControllerHalted {}

/** The file and line at the top of an error's stack. */
function placeOf(error: unknown): string {
  const [, file, line] =
    /\n +at .*?([^/\\?\s]+)(?:\?\S*)?:(\d+):\d+/.exec((error as Error | undefined)?.stack ?? "") ?? [];
  return file ? `, at ${file}:${line}` : "";
}
