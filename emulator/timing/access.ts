import { type Cause, MOST_CAUSES } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";

export type AccessKind = "read" | "write" | "refusedWrite" | "boot";

const UNWANTED = new Float64Array(MOST_CAUSES);

/** One request's time in the controller. A write stays open until its posted work is done. The objects are reused. */
export class Access {
  kind: AccessKind = "boot";
  /** The caller's own label. */
  tag = 0;
  /** In cycles since power-on. */
  arrival = 0;
  latency: Cycle = 0;
  readonly cyclesByCause = new Float64Array(MOST_CAUSES);
  /** A bit for each cause that has been charged, so that the others need not be visited. */
  private chargedCauses = 0;
  /** The firmware's call, and each queued operation that the request waits for. */
  unfinishedParts = 0;
  /** Reads that the firmware has had answered, and that a scheduler has yet to give their turn. */
  waitingReads = 0;
  /** When the data of the access's last read arrives, as far as is known. */
  dataAt: Cycle = 0;
  /** The scheduler in which those reads wait. */
  forecaster: Forecaster | undefined = undefined;

  /** In cycles since power-on. It is not final while there are unfinished parts. */
  get completion(): number {
    const delay = this.waitingReads > 0 ? (this.forecaster as Forecaster).delayOf(this) : 0;
    return this.arrival + this.latency + delay;
  }

  /** Charges `cause` with the time by which `until` lengthens the request, so that the causes always sum to it. */
  extend(cause: Cause, until: Cycle): void {
    if (until <= this.latency) return;
    this.cyclesByCause[cause] += until - this.latency;
    this.chargedCauses |= 1 << cause;
    this.latency = until;
  }

  /** Adds its cycles to totals by cause, and keeps none. */
  moveCyclesTo(totals: Float64Array): void {
    const { cyclesByCause } = this;
    for (let causes = this.chargedCauses; causes !== 0; causes &= causes - 1) {
      const cause = 31 - Math.clz32(causes & -causes);
      totals[cause] += cyclesByCause[cause];
      cyclesByCause[cause] = 0;
    }
    this.chargedCauses = 0;
  }

  reopen(kind: AccessKind, tag: number, arrival: number): void {
    if (this.chargedCauses !== 0) this.moveCyclesTo(UNWANTED);
    this.kind = kind;
    this.tag = tag;
    this.arrival = arrival;
    this.latency = 0;
    this.unfinishedParts = 1;
    this.dataAt = 0;
  }
}

export interface Forecaster {
  /** The cycles by which its waiting reads will lengthen an access, if no other request comes. */
  delayOf(access: Access): number;
}

export interface AccessObserver {
  /** Called once for each access, when its time is final. The object is reused afterwards. */
  completed(access: Access): void;
}
