import type { Endings } from "./step.js";

/** Also the first value of a field that holds cycles since power-on, so that V8 makes room for a double from the start. */
export const NEVER = Number.POSITIVE_INFINITY;

/** Ranks from here on are for those who choose among waiting work. They act last in a cycle, and so see all of it. */
export const ARBITER_RANK = 2 ** 52;

export interface Agent {
  act(): void;
  /** Says what its event of the present cycle will end in that same cycle, and changes nothing. */
  foresee(endings: Endings): void;
}

/** The objects are reused. */
class Event {
  cycle = NEVER;
  rank = ARBITER_RANK;
  agent: Agent | undefined = undefined;
  next: Event = this;
}

/** Time since power-on. It jumps from one event to the next, and in one cycle the lower rank goes first. */
export class Events {
  now = NEVER;
  /** Time stops after this cycle, and `onDeadline` is called. */
  deadline = NEVER;

  /** A list in order, which ends with an event that never comes. */
  private first = new Event();
  /**
   * By the bits of its delay, the event that was scheduled last. Events with like delays come nearly in order, so the
   * search for a place starts there. It passes about one event by default, and a hundred with thousands of banks.
   */
  private readonly lastByDelay: Event[] = Array.from({ length: 33 }, () => this.first);
  private unused: Event | undefined = undefined;
  private isWoken = false;

  constructor(
    from: number,
    private readonly onDeadline: () => never,
  ) {
    this.now = from;
  }

  get nextAt(): number {
    return this.first.cycle;
  }

  schedule(agent: Agent, cycle: number, rank: number): void {
    const event = this.unused ?? new Event();
    this.unused = event.next === event ? undefined : event.next;
    event.agent = agent;
    event.cycle = cycle;
    event.rank = rank;
    const size = Math.clz32(cycle - this.now);
    const alike = this.lastByDelay[size];
    this.lastByDelay[size] = event;
    if (!precedes(this.first, cycle, rank)) {
      event.next = this.first;
      this.first = event;
      return;
    }
    let before = precedes(alike, cycle, rank) ? alike : this.first;
    while (precedes(before.next, cycle, rank)) before = before.next;
    event.next = before.next;
    before.next = event;
  }

  /** Asks each agent that has an event left in the present cycle. */
  foresee(endings: Endings): void {
    for (let event = this.first; event.cycle === this.now; event = event.next) event.agent?.foresee(endings);
  }

  /** There must be one. */
  runNext(): void {
    const event = this.first;
    this.passTo(event.cycle);
    event.cycle = NEVER;
    this.first = event.next;
    event.next = this.unused ?? event;
    this.unused = event;
    (event.agent as Agent).act();
  }

  /** Runs events until one of them has called `wake`, or none is left. */
  runUntilWoken(): void {
    this.isWoken = false;
    while (!this.isWoken && this.nextAt !== NEVER) this.runNext();
  }

  wake(): void {
    this.isWoken = true;
  }

  /** Leaves the events of `cycle` itself, which a request that comes then may still affect. */
  runUpTo(cycle: number): void {
    while (this.nextAt < cycle) this.runNext();
    if (cycle > this.now) this.passTo(cycle);
  }

  private passTo(cycle: number): void {
    if (cycle > this.deadline) {
      this.now = this.deadline;
      this.onDeadline();
    }
    this.now = cycle;
  }
}

function precedes(event: Event, cycle: number, rank: number): boolean {
  return event.cycle < cycle || (event.cycle === cycle && event.rank < rank);
}
