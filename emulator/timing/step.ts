import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import { NONE } from "../../hal/geometry.js";
import type { Access } from "./access.js";
import { type Agent, NEVER } from "./events.js";

/** A `delay` takes a fixed time and needs no device. A `mark` takes none, and calls back when its cycle has come. */
export const Kind = { delay: 0, mark: 1, dram: 2, pcm: 3 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** A stretch of addresses that a step reads or writes, while it is in an `AddressOrder`. */
export class Use {
  address = 0;
  length = 0;
  isWrite = false;
  order: { remove(use: Use): void } | undefined = undefined;
  bucket = 0;
  older: Use | undefined = undefined;

  constructor(readonly step: Step) {}
}

/** One thing that a request does, once the steps that it waits for have ended. The objects are reused. */
export class Step implements Agent {
  /** Counts the steps in the order in which the firmware made them. `NONE` while the object is unused. */
  id: number = NONE;
  kind: Kind = Kind.delay;
  access!: Access;
  nextOfAccess: Step | undefined = undefined;

  /** Pays for the step, and `orderCause` for the time until it is ready. */
  cause: Cause = Cause.queue;
  orderCause: Cause = Cause.ordering;
  isCharged = false;

  /** The steps that it waits for and whose end is not known yet. */
  waits = 0;
  readonly followers = new Steps();
  /** Operations on its line that wait only until its bank is done with it, or until the write queue has taken it. */
  readonly bankFollowers = new Steps();
  readonly queueFollowers = new Steps();

  readyAt = 0;
  /** When a queue took it, when its device began, and when its data was first on the bus. */
  queuedAt = NEVER;
  start = NEVER;
  busAt = NEVER;
  /** It is *settled* once this is known, which may be before that cycle has come. */
  end = NEVER;
  /** A delay's length, or what a PCM operation would take if nothing were in its way. */
  ownCycles = 0;

  /** The cycle that the firmware was given for its end, and the first id made after the firmware had passed that. */
  idleEnd: Cycle = 0;
  passedAt = 0;

  /** Whether it changes memory that outlasts a power cut. */
  isWrite = false;
  readonly place = new Use(this);
  readonly lane = new Use(this);
  /** Takes a write back, and with `isTorn` leaves it half done. Present only where the power may fail at any cycle. */
  undo: ((isTorn: boolean) => void) | undefined = undefined;

  channel = 0;
  bank = 0;
  row = 0;
  isPosted = false;
  /** The time of a PCM write in its bank. */
  programCycles = 0;
  /** Whether that write has waited for nothing but its line's order, so that reads could take its data at once. */
  hasData = false;
  /** The read that follows a write, and shares its place in the queue. */
  verify: Step | undefined = undefined;
  /** Whether it reads the cells even if their row is open. */
  senses = false;
  /** Posted work that may no longer wait for reads, or for a drain. */
  isUrgent = false;
  isWanted = false;
  onBreak: ((kind: "pause" | "cancellation") => void) | undefined = undefined;

  /** Called when a PCM operation gets its place in a queue, and when any step is settled. */
  onQueued: ((step: Step) => void) | undefined = undefined;
  onSettled: ((step: Step) => void) | undefined = undefined;
  /** The scoreboard entry that names it, which forgets it when it is done. */
  board: (Step | undefined)[] | undefined = undefined;
  entry = 0;

  constructor(private readonly starter: { start(step: Step): void }) {}

  act(): void {
    this.starter.start(this);
  }
}

/** Steps in the order in which they were added. Its array never shrinks, so that nothing is allocated. */
export class Steps {
  readonly list: Step[] = [];
  count = 0;

  add(step: Step): void {
    this.list[this.count++] = step;
  }

  addFirst(step: Step): void {
    const { list } = this;
    for (let later = this.count++; later > 0; later--) list[later] = list[later - 1];
    list[0] = step;
  }

  removeAt(index: number): Step {
    const { list } = this;
    const removed = list[index];
    this.count--;
    for (let later = index; later < this.count; later++) list[later] = list[later + 1];
    return removed;
  }

  remove(step: Step): void {
    this.removeAt(this.list.indexOf(step));
  }

  copyFrom(other: Steps): void {
    for (this.count = 0; this.count < other.count; ) this.add(other.list[this.count]);
  }

  dropEndedBy(cycle: number): void {
    const { list, count } = this;
    this.count = 0;
    for (let index = 0; index < count; index++) if (list[index].end > cycle) this.add(list[index]);
  }
}
