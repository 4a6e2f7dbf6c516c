import { CAUSE_NAMES, type Cause, MOST_CAUSES, MOST_OWN_CAUSES } from "../hal/causes.js";
import { NONE } from "../hal/geometry.js";
import type { Counter, Monitor, PageState, TransitionLog } from "../hal/monitor.js";
import { ControllerHalted } from "./halt.js";
import type { RequestClock } from "./timing/request-clock.js";

export const Operation = {
  pcmReads: 0,
  pcmWrites: 1,
  dramReads: 2,
  dramWrites: 3,
  storeReads: 4,
  storeWrites: 5,
  storeLineReads: 6,
  storeLineWrites: 7,
};
export type OperationName = keyof typeof Operation;

/** Causes and page states become columns, JSON fields and text in waveforms. */
const IDENTIFIER = {
  pattern: /^[A-Za-z]\w{0,23}$/,
  rule: "a letter, and then up to 23 letters, digits or underscores",
};
const LABEL = { pattern: /^\P{Cc}{1,80}$/u, rule: "1 to 80 printable characters" };

class EventCounter implements Counter {
  value = 0;
  watcher: (() => void) | undefined = undefined;

  constructor(
    private readonly name: string,
    private readonly clock: RequestClock,
    private readonly countsInChores: boolean,
  ) {}

  add(amount: number): void {
    if (!Number.isFinite(amount)) throw new ControllerHalted(`counter "${this.name}" cannot add ${String(amount)}`);
    if (this.countsInChores || this.clock.chore === NONE) this.value += amount;
    this.watcher?.();
  }
}

class TransitionCounter implements TransitionLog {
  watcher: ((row: number) => void) | undefined = undefined;

  constructor(private readonly counts: Float64Array) {}

  took(row: number): void {
    this.counts[row]++;
    this.watcher?.(row);
  }
}

class PageMarker implements PageState {
  constructor(
    private readonly mark: (page: number, state: string) => void,
    private readonly name: string,
    private readonly pages: number,
  ) {}

  enter(page: number): void {
    if (!Number.isInteger(page) || page < 0 || page >= this.pages) {
      throw new ControllerHalted(
        `page ${String(page)} cannot enter state "${this.name}": the pages are 0 to ${this.pages - 1}`,
      );
    }
    this.mark(page, this.name);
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
  private readonly transitionCounters = new Map<string, TransitionCounter>();
  private readonly operations = new Float64Array(Object.keys(Operation).length * MOST_CAUSES);
  private readonly flips = new Float64Array(MOST_CAUSES);
  private takesClaims = true;
  /** Since a snapshot: the states that pages had before they changed. Copying all would cost more with the capacity. */
  private earlierStates: Map<number, string | undefined> | undefined = undefined;

  /** `pages` are the device's, if there is one. */
  constructor(
    private readonly clock: RequestClock,
    private readonly pages = 0,
  ) {}

  /** Whether an object is part of a monitor, which the firmware cannot read. */
  static owns(object: object): boolean {
    return [EmulatedMonitor, EventCounter, TransitionCounter, PageMarker].some((type) => object instanceof type);
  }

  openClaims(): void {
    this.takesClaims = true;
  }

  sealClaims(): void {
    this.takesClaims = false;
  }

  counter(name: string): Counter {
    this.checkClaim("counter", name, LABEL);
    return claim(this.counters, name, () => new EventCounter(name, this.clock, true));
  }

  hostCounter(name: string): Counter {
    this.checkClaim("counter", name, LABEL);
    return claim(this.counters, name, () => new EventCounter(name, this.clock, false));
  }

  cause(name: string): Cause {
    this.checkClaim("cause", name, IDENTIFIER);
    const { causeNames } = this;
    if (!causeNames.includes(name)) {
      if (causeNames.length === MOST_CAUSES)
        this.halt(`cause "${name}" is past the ${MOST_OWN_CAUSES} that stages may name`);
      causeNames.push(name);
    }
    return causeNames.indexOf(name) as Cause;
  }

  pageState(name: string): PageState {
    this.checkClaim("page state", name, IDENTIFIER);
    return claim(this.pageStates, name, () => new PageMarker(this.markPage.bind(this), name, this.pages));
  }

  transitionLog(machine: string, rows: number): TransitionLog {
    const counts = claim(this.transitions, machine, () => new Float64Array(rows));
    return claim(this.transitionCounters, machine, () => new TransitionCounter(counts));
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

  countFlips(flips: number, cause: Cause): void {
    this.flips[this.clock.payer(cause)] += flips;
  }

  flipCount(cause: Cause): number {
    return this.flips[cause];
  }

  operationCount(operation: OperationName, cause: Cause): number {
    return this.operations[Operation[operation] * MOST_CAUSES + cause];
  }

  /** Zero for a counter that this firmware does not have. */
  count(name: string): number {
    return this.counters.get(name)?.value ?? 0;
  }

  /** Every counter, in the order of their names. */
  counts(): Record<string, number> {
    return Object.fromEntries([...this.counters.keys()].sort().map((name) => [name, this.count(name)]));
  }

  /** Calls `watcher` after each addition to a counter, if this firmware has it. */
  watch(name: string, watcher: () => void): void {
    const counter = this.counters.get(name);
    if (counter) counter.watcher = watcher;
  }

  /** Calls `watcher` with each row that a machine takes, before the row's action, in this boot and later ones. */
  watchTransitions(machine: string, watcher: (row: number) => void): void {
    const counter = this.transitionCounters.get(machine);
    if (counter) counter.watcher = watcher;
  }

  /** The counters whose names start with `prefix`, by the rest of the name. */
  countsUnder(prefix: string): Record<string, number> {
    const found = [...this.counters].filter(([name]) => name.startsWith(prefix));
    return Object.fromEntries(found.map(([name, { value }]) => [name.slice(prefix.length), value]));
  }

  /** Returns a function that puts every count and every page's state back as it is now. */
  snapshot(): () => void {
    const tallies = [this.operations, this.flips, ...this.transitions.values()].map((counts) => [
      counts,
      counts.slice(),
    ]);
    const counters = [...this.counters.values()].map((counter) => ({ counter, value: counter.value }));
    const [outerStates, states] = [this.earlierStates, new Map<number, string | undefined>()];
    this.earlierStates = states;
    return () => {
      for (const [counts, saved] of tallies) counts.set(saved);
      for (const { counter, value } of counters) counter.value = value;
      for (const [page, state] of states) {
        if (state === undefined) this.stateOfPage.delete(page);
        else this.stateOfPage.set(page, state);
      }
      this.earlierStates = outerStates;
    };
  }

  resetCounts(): void {
    this.operations.fill(0);
    this.flips.fill(0);
    for (const counter of this.counters.values()) counter.value = 0;
  }

  private markPage(page: number, state: string): void {
    if (this.earlierStates?.has(page) === false) this.earlierStates.set(page, this.stateOfPage.get(page));
    this.stateOfPage.set(page, state);
  }

  private checkClaim(kind: string, name: string, { pattern, rule }: typeof IDENTIFIER): void {
    if (typeof name !== "string" || !pattern.test(name))
      this.halt(`${kind} ${JSON.stringify(name)} needs another name: ${rule}`);
    if (!this.takesClaims) this.halt(`${kind} "${name}" was claimed after boot; claim it in create, and keep it`);
  }
}

function claim<Item>(items: Map<string, Item>, name: string, create: () => Item): Item {
  const item = items.get(name) ?? create();
  items.set(name, item);
  return item;
}
