import { Cause } from "../../hal/causes.js";
import type { Chore, Clock, Cycle, Scoreboard, ScoreboardUse } from "../../hal/clock.js";
import { NONE } from "../../hal/geometry.js";
import { ControllerHalted } from "../halt.js";
import { Access, type AccessKind, type AccessObserver } from "./access.js";
import type { Board, TimedCalls } from "./calls.js";
import { EmulatedScoreboard } from "./scoreboard.js";
import type { Timing } from "./timing.js";

/** Of a loop whose turns overlap: the cycles at which each turn begins, and at which the longest has ended. */
interface Turns {
  from: Cycle;
  until: Cycle;
  hasBegun: boolean;
}

/** The firmware's clock, and the accesses that are open. */
export class RequestClock implements Clock {
  now: Cycle = 0;
  chore: Chore = NONE;
  /** The access that the firmware is serving. */
  access = new Access();
  observer: AccessObserver | undefined = undefined;
  /** Absent while time stands still. */
  calls: TimedCalls | undefined = undefined;
  /** The same, unless the calls go onto a tape. */
  timing: Timing | undefined = undefined;
  /** The overlaps that the firmware has begun and not ended. */
  overlaps = 0;
  /** Those of the last boot. */
  boards: Board[] = [];

  private readonly turns: Turns[] = [];
  private readonly unused: Access[] = [];

  timeBy(timing: Timing | undefined): void {
    this.timing = timing;
    this.calls = timing;
  }

  open(kind: AccessKind, tag: number, arrival: number): void {
    const access = this.unused.pop() ?? new Access();
    access.reopen(kind, tag, arrival);
    this.resume(access);
  }

  resume(access: Access): void {
    access.unfinishedParts = 1;
    access.quietUntil = 0;
    access.firstStep = undefined;
    access.lastStep = undefined;
    this.access = access;
    this.restart();
  }

  /** For the firmware's part in a new request. */
  restart(): void {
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
    if (this.calls) this.calls.flow.spend(cause, cycles, this.now);
    else this.access.extend(this.payer(cause), this.now + cycles);
    this.now += cycles;
  }

  beginChore(cause: Cause): Chore {
    const outer = this.chore;
    this.chore = cause;
    return outer;
  }

  endChore(outer: Chore): void {
    this.calls?.flow.endChore();
    this.chore = outer;
  }

  beginOverlap(): void {
    this.turns[this.overlaps] ??= { from: 0, until: 0, hasBegun: false };
    const turns = this.turns[this.overlaps++];
    turns.from = this.now;
    turns.until = this.now;
    turns.hasBegun = false;
    this.calls?.flow.beginOverlap(this.now);
  }

  nextTurn(cause: Cause = Cause.ordering, cycles = 0): void {
    const turns = this.endTurn("nextTurn");
    if (!this.calls) {
      this.spend(cause, cycles);
      return;
    }
    // The loop itself takes its turns one after another.
    this.calls.flow.nextTurn(cause, cycles, turns.from);
    turns.from += cycles;
    turns.hasBegun = true;
    this.now = turns.from;
  }

  endOverlap(): void {
    const { until } = this.endTurn("endOverlap");
    this.overlaps--;
    if (!this.calls) return;
    this.calls.flow.endOverlap(until);
    this.now = until;
  }

  checkOverlapsEnded(): void {
    if (this.overlaps > 0) throw new ControllerHalted("clock.beginOverlap was called with no endOverlap after it");
  }

  scoreboard(name: string, entries: number, use: ScoreboardUse, cause: Cause): Scoreboard {
    const board = { number: this.boards.length, name, entries, use, cause, releases: undefined };
    this.boards.push(board);
    return new EmulatedScoreboard(board, this);
  }

  private endTurn(call: string): Turns {
    if (this.overlaps === 0) throw new ControllerHalted(`clock.${call} was called with no beginOverlap before it`);
    const turns = this.turns[this.overlaps - 1];
    if (turns.hasBegun) turns.until = Math.max(turns.until, this.now);
    return turns;
  }
}
