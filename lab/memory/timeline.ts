import type { Emulator } from "../../emulator/emulator.js";
import type { Access } from "../../emulator/timing/access.js";
import { NEVER } from "../../emulator/timing/events.js";
import { Foresight, soonestCompletion } from "../../emulator/timing/foresight.js";
import type { Timing } from "../../emulator/timing/timing.js";
import type { RequestsThroughCuts } from "../engine/cuts.js";

/** A set of the two kinds of request, with a bit for each. */
type Kinds = number;
const READS = 1;
const WRITES = 2;
const BOTH = READS | WRITES;

/**
 * Lets the engine's time follow the host's, in steps that leave it as `run` would. A request goes before the events of its
 * cycle, so those wait until the host has left that cycle, or until a request needs the room that they make.
 *
 * The engine may be *ahead* of the host: a long request, a chore or a boot keeps the logic while time passes. It takes
 * nothing until the host has caught up.
 */
export class Timeline {
  /** The host's. */
  now = 0;

  /** Those of which a request was refused, until the host has been in a cycle with room for it. */
  private refused: Kinds = 0;
  /** Once events of the host's cycle have run to make room for one kind, the other can no longer go before them. */
  private admissible: Kinds = BOTH;
  /** When held writes were started for a request that has not been taken yet. A trace's must be waiting by then. */
  private flushCycle = NEVER;
  private tracedCycle = 0;
  /** Only a new request calls for a second look at a cycle. */
  private hasForeseen = false;
  private readonly foresight: Foresight;

  constructor(
    private readonly emulator: Emulator,
    private readonly cuts: RequestsThroughCuts,
    /** Told of an access that completes in the host's cycle, perhaps more than once. */
    onCompleting: (access: Access) => void,
  ) {
    this.foresight = new Foresight(onCompleting);
  }

  /** A power cut replaces it. */
  get timing(): Timing {
    return this.emulator.clock.timing as Timing;
  }

  get isWaitingForRoom(): boolean {
    return this.refused !== 0;
  }

  /** The first cycle after `now` in which an open request may complete, or one that was refused find room. */
  nextCycle(hasOpenRequests: boolean): number {
    const { timing, isWaitingForRoom, now } = this;
    if (isWaitingForRoom && (this.isAhead || this.withPlace(this.refused))) return Math.max(timing.events.now, now + 1);
    if (!isWaitingForRoom && !hasOpenRequests) return NEVER;
    // After a cut, a request may find the devices free, and so complete sooner.
    const isUnsure = isWaitingForRoom || this.emulator.power.mayFailAtAnyCycle;
    return Math.max(isUnsure ? this.nextEventCycle : soonestCompletion(timing), now + 1);
  }

  moveTo(cycle: number): void {
    if (cycle === this.now) return;
    this.now = cycle;
    this.admissible = BOTH;
    this.hasForeseen = false;
    while (this.timing.events.now < cycle) this.cuts.attempt(this.catchUp);
  }

  /** Finds what completes in the host's cycle. */
  foresee(): void {
    if (this.hasForeseen || this.isAhead) return;
    this.hasForeseen = true;
    this.foresight.look(this.timing.events);
  }

  /** The host has its turn in this cycle. If it lets room go by, it is not woken for that again. */
  noteTurn(): void {
    if (this.isWaitingForRoom && !this.isAhead) this.refused &= ~this.withPlace(this.admissible);
  }

  /** Whether the controller can take a request in the host's cycle. */
  offer(isWrite: boolean): boolean {
    const kind = kindOf(isWrite);
    if (this.findRoom(kind)) return true;
    this.refused |= kind;
    return false;
  }

  readyCycleOf(isWrite: boolean): number {
    return this.admissible & kindOf(isWrite) ? this.now : this.now + 1;
  }

  /** For a request that is about to be taken. Returns the cycle that it would have in a trace. */
  noteTaken(isWrite: boolean, ready: number): number {
    this.tracedCycle = Math.max(this.tracedCycle, Math.min(ready, this.flushCycle));
    this.refused &= ~kindOf(isWrite);
    this.admissible = BOTH;
    this.flushCycle = NEVER;
    this.hasForeseen = false;
    return this.tracedCycle;
  }

  /** Whether a request that was refused can be taken in the host's cycle. */
  hasMadeRoom(): boolean {
    return this.findRoom(this.refused);
  }

  /** Runs the events of the host's cycle, which it is about to leave. Returns the next cycle that is worth a look. */
  leaveCycle(): number {
    if (this.refused & ~this.admissible) return this.now + 1;
    this.cuts.attempt(this.finishCycle);
    return this.isAhead ? this.timing.events.now : this.nextEventCycle;
  }

  /** Starts the writes that are held until something waits. Returns whether there is then anything to wait for. */
  flush(): boolean {
    return this.timing.flow.hasEvent();
  }

  drain(): void {
    let timing: Timing;
    do {
      timing = this.timing;
      this.cuts.attempt(() => this.emulator.drain());
    } while (timing !== this.timing);
    this.moveTo(Math.max(this.now, timing.events.now));
  }

  private get isAhead(): boolean {
    return this.timing.events.now > this.now;
  }

  private get nextEventCycle(): number {
    const { nextAt, deadline } = this.timing.events;
    return Math.min(nextAt, deadline + 1);
  }

  private withPlace(kinds: Kinds): Kinds {
    const { gate } = this.timing.flow;
    return (kinds & READS && gate.hasPlace(false) ? READS : 0) | (kinds & WRITES && gate.hasPlace(true) ? WRITES : 0);
  }

  /** This is `flow.admit`, kept within the cycle, for whichever kind has room first. */
  private findRoom(wanted: Kinds): boolean {
    const { events } = this.timing;
    const kinds = wanted & this.admissible;
    if (kinds === 0 || this.isAhead) return false;
    while (!this.withPlace(kinds)) {
      if (events.nextAt === NEVER && this.flush()) this.flushCycle = Math.min(this.flushCycle, this.now);
      if (events.nextAt > this.now) return false;
      this.admissible = kinds;
      events.runNext();
    }
    return true;
  }

  private readonly catchUp = (): void => this.timing.events.runUpTo(this.now);

  private readonly finishCycle = (): void => {
    const { events } = this.timing;
    while (events.nextAt <= this.now) events.runNext();
  };
}

function kindOf(isWrite: boolean): Kinds {
  return isWrite ? WRITES : READS;
}
