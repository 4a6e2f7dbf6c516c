import type { Cause } from "../../hal/causes.js";
import type { Clock } from "../../hal/clock.js";
import type { Context } from "./context.js";

/** A loop of the firmware: it states its bound, and each of its turns takes `logic.turnCycles`. */
export class Loop {
  private readonly clock: Clock;
  private readonly turnCycles: number;

  constructor(
    { clock, monitor, settings }: Context,
    name: string,
    maxTurns: number,
    private readonly cause: Cause,
  ) {
    this.clock = clock;
    this.turnCycles = settings.logic.turnCycles;
    monitor.declareLoop(name, maxTurns);
  }

  turn(turns = 1): void {
    this.clock.spend(this.cause, turns * this.turnCycles);
  }

  /** Between `clock.beginOverlap` and `clock.endOverlap`. */
  overlappingTurn(): void {
    this.clock.nextTurn(this.cause, this.turnCycles);
  }
}
