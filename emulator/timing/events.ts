export const NEVER = Number.POSITIVE_INFINITY;

/** Ranks from here on are for those who choose among waiting work. They act last in a cycle, and so see all of it. */
export const ARBITER_RANK = 2 ** 52;

const FIRST_PLACES = 64;

export interface Agent {
  act(): void;
}

/** Time since power-on. It jumps from one event to the next, and in one cycle the lower rank goes first. */
export class Events {
  now = 0;
  /** Time stops after this cycle, and `onDeadline` is called. */
  deadline = NEVER;

  /**
   * A ring that is kept in order, from `first` on, with `NEVER` in its free places. Most events come either soon or
   * after all others, so they pass few on their way in from the nearer end, and fewer than they would in a heap.
   */
  private cycles = new Float64Array(FIRST_PLACES).fill(NEVER);
  private ranks = new Float64Array(FIRST_PLACES);
  private agents: (Agent | undefined)[] = new Array(FIRST_PLACES).fill(undefined);
  private mask = FIRST_PLACES - 1;
  private first = 0;
  private count = 0;

  constructor(private readonly onDeadline: () => never) {}

  get nextAt(): number {
    return this.cycles[this.first];
  }

  schedule(agent: Agent, cycle: number, rank: number): void {
    if (this.count + 2 > this.mask) this.grow();
    const { cycles, ranks, agents, mask, first, count } = this;
    const middle = (first + (count >> 1)) & mask;
    const isLate = cycles[middle] < cycle || (cycles[middle] === cycle && ranks[middle] < rank);
    const inwards = isLate ? -1 : 1;
    let hole = (isLate ? first + count : first - 1) & mask;
    if (!isLate) this.first = hole;
    this.count++;
    for (;;) {
      const next = (hole + inwards) & mask;
      if ((cycles[next] < cycle || (cycles[next] === cycle && ranks[next] < rank)) === isLate) break;
      cycles[hole] = cycles[next];
      ranks[hole] = ranks[next];
      agents[hole] = agents[next];
      hole = next;
    }
    cycles[hole] = cycle;
    ranks[hole] = rank;
    agents[hole] = agent;
  }

  /** There must be one. */
  runNext(): void {
    const { cycles, first } = this;
    this.passTo(cycles[first]);
    cycles[first] = NEVER;
    this.first = (first + 1) & this.mask;
    this.count--;
    (this.agents[first] as Agent).act();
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

  private grow(): void {
    const { cycles, ranks, agents, mask, first, count } = this;
    const length = 2 * (mask + 1);
    const placeOf = (index: number): number => (first + index) & mask;
    this.cycles = Float64Array.from({ length }, (_, index) => (index < count ? cycles[placeOf(index)] : NEVER));
    this.ranks = Float64Array.from({ length }, (_, index) => ranks[placeOf(index)]);
    this.agents = Array.from({ length }, (_, index) => agents[placeOf(index)]);
    this.mask = length - 1;
    this.first = 0;
  }
}
