import { Cause } from "../../hal/causes.js";
import type { Chore, Clock, Cycle, Scoreboard, ScoreboardUse } from "../../hal/clock.js";
import { NONE } from "../../hal/geometry.js";
import { ControllerHalted } from "../halt.js";
import { Access, type AccessKind, type AccessObserver } from "./access.js";
import { EmulatedScoreboard } from "./scoreboard.js";
import type { Timing } from "./timing.js";

/** The firmware's clock, and the accesses that are open. */
export class RequestClock implements Clock {
  now: Cycle = 0;
  chore: Chore = NONE;
  /** The access that the firmware is serving. */
  access = new Access();
  observer: AccessObserver | undefined = undefined;
  /** Absent while time stands still. */
  timing: Timing | undefined = undefined;
  /** The overlaps that the firmware has begun and not ended. */
  overlaps = 0;

  private readonly unused: Access[] = [];

  open(kind: AccessKind, tag: number, arrival: number): void {
    const access = this.unused.pop() ?? new Access();
    access.reopen(kind, tag, arrival);
    this.resume(access);
  }

  resume(access: Access): void {
    access.unfinishedParts = 1;
    access.firstStep = undefined;
    access.lastStep = undefined;
    this.access = access;
    this.now = 0;
    this.chore = NONE;
    this.overlaps = 0;
  }

  finishPart(access: Access): void {
    if (--access.unfinishedParts > 0) return;
    this.timing?.graph.retireAll(access);
    this.observer?.completed(access);
    this.unused.push(access);
  }

  /** The cause that pays for a call which names `cause`. */
  payer(cause: Cause): Cause {
    return this.chore === NONE ? cause : this.chore;
  }

  waitUntil(cycle: Cycle): void {
    if (cycle > this.now) this.now = cycle;
  }

  spend(cause: Cause, cycles: number): void {
    if (cycles === 0) return;
    if (this.timing) this.timing.flow.spend(cause, cycles, this.now);
    else this.access.extend(this.payer(cause), this.now + cycles);
    this.now += cycles;
  }

  beginChore(cause: Cause): Chore {
    const outer = this.chore;
    this.chore = cause;
    return outer;
  }

  endChore(outer: Chore): void {
    this.timing?.flow.endChore();
    this.chore = outer;
  }

  beginOverlap(): void {
    this.overlaps++;
    this.timing?.flow.beginOverlap();
  }

  nextTurn(cause: Cause = Cause.ordering, cycles = 0): void {
    this.needOverlap("nextTurn");
    if (this.timing) this.timing.flow.nextTurn(cause, cycles);
    else this.spend(cause, cycles);
  }

  endOverlap(): void {
    this.needOverlap("endOverlap");
    this.overlaps--;
    this.timing?.flow.endOverlap();
  }

  scoreboard(name: string, entries: number, use: ScoreboardUse, cause: Cause): Scoreboard {
    return new EmulatedScoreboard(name, entries, use, cause, this);
  }

  private needOverlap(call: string): void {
    if (this.overlaps === 0) throw new ControllerHalted(`clock.${call} was called with no beginOverlap before it`);
  }
}
