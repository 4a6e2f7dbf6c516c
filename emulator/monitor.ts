import { CAUSE_NAMES, type Cause, MOST_CAUSES, MOST_OWN_CAUSES } from "../hal/causes.js";
import { NONE } from "../hal/geometry.js";
import type { Counter, Monitor, PageState, TransitionLog } from "../hal/monitor.js";
import { ControllerHalted } from "./halt.js";
import type { RequestClock } from "./timing/request-clock.js";

export const Operation = { pcmReads: 0, pcmWrites: 1, dramReads: 2, dramWrites: 3, storeReads: 4, storeWrites: 5 };
export type OperationName = keyof typeof Operation;

class EventCounter implements Counter {
  value = 0;

  constructor(
    private readonly clock: RequestClock,
    private readonly countsInChores: boolean,
  ) {}

  add(amount: number): void {
    if (this.countsInChores || this.clock.chore === NONE) this.value += amount;
  }
}

class TransitionCounter implements TransitionLog {
  constructor(private readonly counts: Float64Array) {}

  took(row: number): void {
    this.counts[row]++;
  }
}

class PageMarker implements PageState {
  constructor(
    private readonly states: Map<number, string>,
    private readonly name: string,
  ) {}

  enter(page: number): void {
    this.states.set(page, this.name);
  }
}

/** Keeps the firmware's counters, and counts device operations by cause. */
export class EmulatedMonitor implements Monitor {
  /** By machine, a count for each row of its table. */
  readonly transitions = new Map<string, Float64Array>();
  /** By name, the most turns. */
  readonly loops = new Map<string, number>();
  /** Indexed by `Cause`: those that are built in, then the stages' own. */
  readonly causeNames: string[] = [...CAUSE_NAMES];
  /** By name, in the order of their claims. */
  readonly pageStates = new Map<string, PageState>();
  /** By page, the state that it entered last. */
  readonly stateOfPage = new Map<number, string>();

  private readonly counters = new Map<string, EventCounter>();
  private readonly operations = new Float64Array(Object.keys(Operation).length * MOST_CAUSES);

  constructor(private readonly clock: RequestClock) {}

  /** Whether an object is part of a monitor, which the firmware cannot read. */
  static owns(object: object): boolean {
    return [EmulatedMonitor, EventCounter, TransitionCounter, PageMarker].some((type) => object instanceof type);
  }

  counter(name: string): Counter {
    return claim(this.counters, name, () => new EventCounter(this.clock, true));
  }

  hostCounter(name: string): Counter {
    return claim(this.counters, name, () => new EventCounter(this.clock, false));
  }

  cause(name: string): Cause {
    const { causeNames } = this;
    if (!causeNames.includes(name)) {
      if (causeNames.length === MOST_CAUSES)
        this.halt(`cause "${name}" is past the ${MOST_OWN_CAUSES} that stages may name`);
      causeNames.push(name);
    }
    return causeNames.indexOf(name) as Cause;
  }

  pageState(name: string): PageState {
    return claim(this.pageStates, name, () => new PageMarker(this.stateOfPage, name));
  }

  transitionLog(machine: string, rows: number): TransitionLog {
    return new TransitionCounter(claim(this.transitions, machine, () => new Float64Array(rows)));
  }

  declareLoop(name: string, maxTurns: number): void {
    this.loops.set(name, maxTurns);
  }

  halt(reason: string): never {
    throw new ControllerHalted(reason);
  }

  countOperation(operation: number, cause: Cause): void {
    this.operations[operation * MOST_CAUSES + this.clock.payer(cause)]++;
  }

  operationCount(operation: OperationName, cause: Cause): number {
    return this.operations[Operation[operation] * MOST_CAUSES + cause];
  }

  /** Zero for a counter that this firmware does not have. */
  count(name: string): number {
    return this.counters.get(name)?.value ?? 0;
  }

  /** The counters whose names start with `prefix`, by the rest of the name. */
  countsUnder(prefix: string): Record<string, number> {
    const found = [...this.counters].filter(([name]) => name.startsWith(prefix));
    return Object.fromEntries(found.map(([name, { value }]) => [name.slice(prefix.length), value]));
  }

  /** Returns a function that puts every count back as it is now. */
  snapshot(): () => void {
    const tallies = [this.operations, ...this.transitions.values()].map((counts) => [counts, counts.slice()]);
    const counters = [...this.counters.values()].map((counter) => ({ counter, value: counter.value }));
    return () => {
      for (const [counts, saved] of tallies) counts.set(saved);
      for (const { counter, value } of counters) counter.value = value;
    };
  }

  resetCounts(): void {
    this.operations.fill(0);
    for (const counter of this.counters.values()) counter.value = 0;
  }
}

function claim<Item>(items: Map<string, Item>, name: string, create: () => Item): Item {
  const item = items.get(name) ?? create();
  items.set(name, item);
  return item;
}
