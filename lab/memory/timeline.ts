import type { Emulator } from "../../emulator/emulator.js";
import type { Access, AccessKind } from "../../emulator/timing/access.js";
import { NEVER } from "../../emulator/timing/events.js";
import { Foresight, soonestCompletion } from "../../emulator/timing/foresight.js";
import type { Timing } from "../../emulator/timing/timing.js";
import type { RequestsThroughCuts } from "../engine/cuts.js";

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

  /** The kind of the request that was last refused, until there is room for it. */
  private refused: AccessKind | undefined = undefined;
  /** Events of this cycle have run to find room for that kind, so that the other can no longer go before them. */
  private spentCycle = NEVER;
  private spentOn: AccessKind = "read";
  /** When held writes were started for a request that has not been taken yet. A trace's must be waiting by then. */
  private flushCycle = NEVER;
  private tracedCycle = 0;
  /** Only a new request calls for a second look at a cycle. */
  private foreseenCycle = NEVER;
  private readonly foresight: Foresight;

  constructor(
    private readonly emulator: Emulator,
    private readonly cuts: RequestsThroughCuts,
    /** Told of an access that completes in the engine's present cycle, perhaps more than once. */
    onCompleting: (access: Access) => void,
  ) {
    this.foresight = new Foresight(onCompleting);
  }

  /** A power cut replaces it. */
  get timing(): Timing {
    return this.emulator.clock.timing as Timing;
  }

  get isWaitingForRoom(): boolean {
    return this.refused !== undefined;
  }

  /** The first cycle after `now` in which an open request may complete, or one that was refused find room. */
  nextCycle(hasOpenRequests: boolean): number {
    const { timing, refused, now } = this;
    const { events, flow } = timing;
    const isAhead = events.now > now;
    if (refused !== undefined && (isAhead || flow.gate.hasPlace(refused !== "read")))
      return Math.max(events.now, now + 1);
    if (refused === undefined && !hasOpenRequests) return NEVER;
    // After a cut, a request may find the devices free.
    const isUnsure = refused !== undefined || this.emulator.power.mayFailAtAnyCycle;
    return Math.max(isUnsure ? Math.min(events.nextAt, events.deadline + 1) : soonestCompletion(timing), now + 1);
  }

  moveTo(cycle: number): void {
    this.now = cycle;
    while (this.timing.events.now < cycle) this.cuts.attempt(this.catchUp);
  }

  /** Finds what completes in the host's cycle. */
  foresee(): void {
    const { events } = this.timing;
    if (events.now !== this.now || this.foreseenCycle === this.now) return;
    this.foreseenCycle = this.now;
    this.foresight.look(events);
  }

  /** Whether the controller can take a request in the host's cycle. */
  offer(kind: AccessKind): boolean {
    const hasRoom = this.readyCycleOf(kind) === this.now && this.findsRoom(kind);
    this.refused = hasRoom ? undefined : kind;
    return hasRoom;
  }

  readyCycleOf(kind: AccessKind): number {
    return this.spentCycle === this.now && this.spentOn !== kind ? this.now + 1 : this.now;
  }

  /** For a request that is about to be taken. Returns the cycle that it would have in a trace. */
  noteTaken(ready: number): number {
    this.tracedCycle = Math.max(this.tracedCycle, Math.min(ready, this.flushCycle));
    this.refused = undefined;
    this.spentCycle = NEVER;
    this.flushCycle = NEVER;
    this.foreseenCycle = NEVER;
    return this.tracedCycle;
  }

  /** Whether a request was refused, and can be taken in the host's cycle. It says so once. */
  hasMadeRoom(): boolean {
    return this.refused !== undefined && this.offer(this.refused);
  }

  /** Runs the events of the host's cycle, which it is about to leave. Returns the next cycle that is worth a look. */
  leaveCycle(): number {
    if (this.refused !== undefined && this.readyCycleOf(this.refused) > this.now) return this.now + 1;
    this.cuts.attempt(this.finishCycle);
    const { events } = this.timing;
    return events.now > this.now ? events.now : Math.min(events.nextAt, events.deadline + 1);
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

  private findsRoom(kind: AccessKind): boolean {
    const { events, flow } = this.timing;
    if (events.now > this.now) return false;
    // This is `flow.admit`, kept within the cycle.
    while (!flow.gate.hasPlace(kind !== "read")) {
      if (events.nextAt === NEVER && this.flush()) this.flushCycle = Math.min(this.flushCycle, this.now);
      if (events.nextAt > this.now) return false;
      this.spentCycle = this.now;
      this.spentOn = kind;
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
