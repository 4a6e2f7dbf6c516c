export const NEVER = Number.POSITIVE_INFINITY;

/** Ranks from here on are for those who choose among waiting work. They act last in a cycle, and so see all of it. */
export const ARBITER_RANK = 2 ** 52;

export interface Agent {
  act(now: number): void;
}

/** Time since power-on. It jumps from one event to the next, and in one cycle the lower rank goes first. */
export class Events {
  now = 0;
  /** Time stops after this cycle, and `onDeadline` is called. */
  deadline = NEVER;

  /** A binary heap. */
  private readonly cycles: number[] = [];
  private readonly ranks: number[] = [];
  private readonly agents: Agent[] = [];
  private count = 0;

  constructor(private readonly onDeadline: () => never) {}

  get nextAt(): number {
    return this.count === 0 ? NEVER : this.cycles[0];
  }

  schedule(agent: Agent, cycle: number, rank: number): void {
    let hole = this.count++;
    if (hole === this.agents.length) this.put(hole, agent, cycle, rank);
    for (let parent = (hole - 1) >> 1; hole > 0 && !this.precedes(parent, cycle, rank); parent = (hole - 1) >> 1) {
      this.move(parent, hole);
      hole = parent;
    }
    this.put(hole, agent, cycle, rank);
  }

  /** There must be one. */
  runNext(): void {
    const agent = this.agents[0];
    this.passTo(this.cycles[0]);
    this.removeFirst();
    agent.act(this.now);
  }

  /** Leaves the events of `cycle` itself, which a request that comes then may still affect. */
  runUpTo(cycle: number): void {
    while (this.nextAt < cycle) this.runNext();
    if (cycle > this.now) this.passTo(cycle);
  }

  private passTo(cycle: number): void {
    this.now = Math.min(cycle, this.deadline);
    if (cycle > this.deadline) this.onDeadline();
  }

  private removeFirst(): void {
    const { cycles, ranks } = this;
    const last = --this.count;
    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && this.precedes(child + 1, cycles[child], ranks[child])) child++;
      if (!this.precedes(child, cycles[last], ranks[last])) break;
      this.move(child, hole);
      hole = child;
    }
    this.move(last, hole);
  }

  private precedes(index: number, cycle: number, rank: number): boolean {
    const own = this.cycles[index];
    return own < cycle || (own === cycle && this.ranks[index] < rank);
  }

  private move(from: number, to: number): void {
    this.put(to, this.agents[from], this.cycles[from], this.ranks[from]);
  }

  private put(index: number, agent: Agent, cycle: number, rank: number): void {
    this.agents[index] = agent;
    this.cycles[index] = cycle;
    this.ranks[index] = rank;
  }
}
