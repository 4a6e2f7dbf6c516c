import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import type { Lane } from "../../hal/dram.js";
import { NONE } from "../../hal/geometry.js";
import type { Access } from "./access.js";
import { type Agent, NEVER } from "./events.js";
import type { Passage } from "./passage.js";

/** A `delay` takes a fixed time and needs no device. A `mark` takes none, and calls back when its cycle has come. */
export const Kind = { delay: 0, mark: 1, dram: 2, pcm: 3 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** Told of what is sure to end in the present cycle. */
export interface Endings {
  stepEnds(step: Step): void;
  lineEnds(passage: Passage): void;
}

/**
 * One thing that a request does, once the steps that it waits for have ended. The objects are reused. Hundreds are under
 * way, so what every step needs comes first and refers to no further objects: that keeps them in the host's cache.
 */
export class Step implements Agent {
  /** Counts the steps in the order in which the firmware made them. `NONE` while the object is unused. */
  id: number = NONE;
  kind: Kind = Kind.delay;
  access: Access;
  /** Once its access is complete, the next of those that are left over or unused. */
  nextOfAccess: Step | undefined = undefined;

  /** Pays for the step, and `orderCause` for the time until it is ready. */
  cause: Cause = Cause.queue;
  orderCause: Cause = Cause.ordering;
  isCharged = false;
  /** Whether it changes memory that outlasts a power cut. */
  isWrite = false;

  /** The steps that it waits for and whose end is not known yet. */
  waits = 0;
  /** The steps that wait for it: the first, and then any others. */
  followerCount = 0;
  follower: Step | undefined = undefined;
  hasLineFollowers = false;

  readyAt = NEVER;
  /** When its device began. */
  start = NEVER;
  /** It is *settled* once this is known, which may be before that cycle has come. */
  end = NEVER;
  /** A delay's length, or what a PCM operation would take if nothing were in its way. */
  ownCycles = 0;

  /** The line that is not complete without it. */
  waitingLine: Passage | undefined = undefined;
  onSettled: ((step: Step) => void) | undefined = undefined;
  /** The scoreboard entry that names it, which forgets it when it is done. */
  board: (Step | undefined)[] | undefined = undefined;
  entry = 0;
  /** The order of the memory in which it reads or writes `length` from `address` on, and its place there. */
  order: { remove(step: Step): void } | undefined = undefined;
  address = 0;
  length = 0;
  bucket = 0;
  older: Step | undefined = undefined;
  /** Present while it is the last write of its lane. */
  lane: Lane | undefined = undefined;
  nextLane: Step | undefined = undefined;

  /** The cycle that the firmware was given for its end, and the first id made after the firmware had passed that. */
  idleEnd: Cycle = 0;
  passedAt = 0;
  readonly laterFollowers: Step[] = [];
  /** Takes a write back, and with `isTorn` leaves it half done. Present only where the power may fail at any cycle. */
  undo: ((isTorn: boolean) => void) | undefined = undefined;

  /** When a queue took it, and when its data was first on the bus. */
  queuedAt = NEVER;
  busAt = NEVER;
  nextInQueue: Step | undefined = undefined;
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
  /** Its place among the posted work of its channel. */
  ticket = 0;
  onBreak: ((kind: "pause" | "cancellation") => void) | undefined = undefined;
  /** The line for which a queue keeps it a place. */
  passage: Passage | undefined = undefined;
  onQueued: (() => void) | undefined = undefined;
  /** Operations on its line that wait only until its bank is done with it, or until the write queue has taken it. */
  readonly bankFollowers = new Steps();
  readonly queueFollowers = new Steps();

  constructor(
    private readonly starter: { start(step: Step): void },
    access: Access,
  ) {
    this.access = access;
  }

  act(): void {
    this.starter.start(this);
  }

  foresee(endings: Endings): void {
    if (this.kind === Kind.mark) endings.stepEnds(this);
  }
}

/** Steps in the order in which they were added. Its array never shrinks, so that nothing is allocated. */
export class Steps {
  readonly list: Step[] = [];
  count = 0;

  add(step: Step): void {
    this.list[this.count++] = step;
  }

  removeAt(index: number): Step {
    const { list } = this;
    const removed = list[index];
    this.count--;
    for (let later = index; later < this.count; later++) list[later] = list[later + 1];
    return removed;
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
