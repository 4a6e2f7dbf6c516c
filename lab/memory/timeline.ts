import type { Emulator } from "../../emulator/emulator.js";
import type { Access, AccessKind } from "../../emulator/timing/access.js";
import { NEVER } from "../../emulator/timing/events.js";
import { Foresight } from "../../emulator/timing/foresight.js";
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

  /** The first cycle after `now` in which the engine may complete an open request, or make room. */
  nextCycle(hasOpenRequests: boolean): number {
    const { events, flow } = this.timing;
    if (events.now > this.now) return events.now;
    const isRefusedRoom = this.refused !== undefined && flow.gate.hasPlace(this.refused !== "read");
    if (isRefusedRoom) return this.now + 1;
    if (!hasOpenRequests && flow.gate.hasPlace(true) && flow.gate.hasPlace(false)) return NEVER;
    return Math.max(Math.min(events.nextAt, events.deadline + 1), this.now + 1);
  }

  moveTo(cycle: number): void {
    this.now = cycle;
    while (this.timing.events.now < cycle) this.cuts.attempt(this.catchUp);
  }

  /** Finds what completes in the host's cycle. */
  foresee(): void {
    const { events } = this.timing;
    if (events.now === this.now) this.foresight.look(events);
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

  noteTaken(): void {
    this.refused = undefined;
    this.spentCycle = NEVER;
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
    if (flow.gate.hasPlace(kind !== "read")) return true;
    if (flow.hasEvent() && events.nextAt === this.now) {
      this.spentCycle = this.now;
      this.spentOn = kind;
    }
    return flow.findsPlaceNow(kind);
  }

  private readonly catchUp = (): void => this.timing.events.runUpTo(this.now);

  private readonly finishCycle = (): void => {
    const { events } = this.timing;
    while (events.nextAt <= this.now) events.runNext();
  };
}
