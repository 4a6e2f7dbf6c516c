import { lowestOne } from "../../hal/bits.js";
import { type Cause, MOST_CAUSES } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import { NEVER } from "./events.js";
import type { Step } from "./step.js";

export type AccessKind = "read" | "write" | "refusedWrite" | "boot";

const UNWANTED = new Float64Array(MOST_CAUSES);

/** One request's time in the controller. The objects are reused. */
export class Access {
  kind: AccessKind = "boot";
  /** The caller's own labels. */
  tag = 0;
  source = 0;
  load = 0;
  request: object | undefined = undefined;
  /** In cycles since power-on. */
  arrival = NEVER;
  /** It is not final while there are unfinished parts. */
  latency: Cycle = NEVER;
  readonly cyclesByCause = new Float64Array(MOST_CAUSES);
  /** The firmware's call, and each line that is under way. */
  unfinishedParts = 0;
  /** Its steps that have yet to be charged, in the order in which they were made. */
  firstStep: Step | undefined = undefined;
  lastStep: Step | undefined = undefined;

  /** For `Foresight`: no news of its completion is due before this cycle. */
  quietUntil = 0;

  /** A bit for each cause that has been charged, modulo 32, so that the others need not be visited. */
  private charged = 0;

  constructor() {
    this.reopen("boot", 0, 0);
  }

  get completion(): number {
    return this.arrival + this.latency;
  }

  /** Charges `cause` with the time by which `until` lengthens the request, so that the causes always sum to it. */
  extend(cause: Cause, until: Cycle): void {
    if (until <= this.latency) return;
    this.charged |= 1 << cause;
    this.cyclesByCause[cause] += until - this.latency;
    this.latency = until;
  }

  /** Adds its cycles to totals by cause, and keeps none. */
  moveCyclesTo(totals: Float64Array): void {
    const { cyclesByCause } = this;
    for (let bits = this.charged; bits !== 0; bits &= bits - 1) {
      const cause = lowestOne(bits);
      totals[cause] += cyclesByCause[cause];
      cyclesByCause[cause] = 0;
    }
    for (let cause = 32; cause < MOST_CAUSES; cause++) {
      totals[cause] += cyclesByCause[cause];
      cyclesByCause[cause] = 0;
    }
    this.charged = 0;
  }

  reopen(kind: AccessKind, tag: number, arrival: number): void {
    if (this.charged !== 0) this.moveCyclesTo(UNWANTED);
    this.kind = kind;
    this.tag = tag;
    this.arrival = arrival;
    this.latency = 0;
  }
}

export interface AccessObserver {
  /** Called once for each access, in the cycle in which it completes. The object is reused afterwards. */
  completed(access: Access): void;
}
