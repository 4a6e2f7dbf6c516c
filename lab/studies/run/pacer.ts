import { Core, type CoreSettings } from "../../../emulator/host/core.js";
import type { Access } from "../../../emulator/timing/access.js";
import { NEVER } from "../../../emulator/timing/events.js";
import { InputError } from "../../base/input-error.js";
import type { Config } from "../../config/schema.js";
import type { RequestStream } from "../../traces/source.js";
import { cyclesPerTick } from "../../traces/time-units.js";

/** About 17 days at 3 GHz. Cycle counts stay exact well past it. */
const MAX_CYCLE = 2 ** 52;

/** How the times of a stream's requests become cycles. */
export interface Pace {
  readonly streamName: string;
  /** Only a stream that counts instructions has a core to slow down. */
  readonly core: CoreSettings | undefined;
  /** Zero for a stream with no timestamps. */
  readonly cyclesPerTick: number;
  /** Whether each gap starts only when the controller has taken the request before it. */
  readonly hasDelays: boolean;
}

export function paceOf({ name, pacing, time }: RequestStream, { core, clockGHz }: Config): Pace {
  return {
    streamName: name,
    core: pacing === "instructions" ? core : undefined,
    cyclesPerTick: time ? cyclesPerTick(time.unit, clockGHz) : 0,
    hasDelays: time?.timeKind === "delays",
  };
}

/** Knows the cycle at which the next request of one stream is ready to be issued. */
export class Pacer {
  /** `NEVER` while the core is stalled on a load that is not done. */
  readyCycle = 0;

  private readonly core: Core | undefined;
  /** The last request's cycle by the trace, and its line there. */
  private lastDue = 0;
  private fileLine = 0;

  constructor(private readonly pace: Pace) {
    this.core = pace.core && new Core(pace.core);
  }

  /** Requests keep their order: one whose time has passed goes as soon as the one before it has. */
  schedule(time: number, fileLine: number): void {
    this.fileLine = fileLine;
    if (this.core !== undefined) this.setReady(this.core.execute(time));
    else if (this.pace.cyclesPerTick > 0) this.scheduleAt(Math.round(time * this.pace.cyclesPerTick));
  }

  /** The controller has taken the next request. */
  noteTaken(access: Access): void {
    this.readyCycle = access.arrival;
    if (this.core === undefined) return;
    this.core.stallUntil(access.arrival);
    if (access.kind === "read") access.load = this.core.load();
  }

  noteRead(access: Access): void {
    if (this.core === undefined) return;
    this.core.loadDone(access.load, access.completion);
    if (this.readyCycle === NEVER) this.setReady(this.core.execute(0));
  }

  /** When the core has run the hits that followed its last request. */
  finish(instructions: number): number {
    return this.core && instructions > 0 ? this.core.execute(instructions) : 0;
  }

  private scheduleAt(due: number): void {
    const ready = this.pace.hasDelays ? this.readyCycle + due - this.lastDue : Math.max(this.readyCycle, due);
    this.lastDue = due;
    this.setReady(ready);
  }

  private setReady(cycle: number): void {
    this.readyCycle = cycle;
    if (cycle > MAX_CYCLE && !(this.core && cycle === NEVER)) this.refuseTime();
  }

  private refuseTime(): never {
    const problem = "the request comes after more than 2^52 cycles, the most that a run can count";
    const remedy = this.core ? "" : "; check the time unit, which --time-unit sets";
    throw new InputError(`${this.pace.streamName}, line ${this.fileLine}: ${problem}${remedy}`);
  }
}
