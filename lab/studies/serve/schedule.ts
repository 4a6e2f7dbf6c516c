import { InputError } from "../../base/input-error.js";
import { checkRange, checkWhole } from "../../memory/given.js";
import type { Completion, Memory, Submission } from "../../memory/interface.js";
import { Command, type Received } from "./records.js";

const MOST_CYCLE = 2 ** 52;

type Waiting = Submission & { readonly cycle: number };

/** Lets a host send requests ahead of time: each waits here until the memory's time has reached its cycle. */
export class Schedule {
  /** By the id of each request in flight, whether the host wants its data. */
  private readonly inFlight = new Map<number, boolean>();
  private waiting: Waiting[] = [];
  private first = 0;
  private lastCycle = 0;

  constructor(
    private readonly memory: Memory,
    private readonly onCompleted: (completion: Completion, wantsData: boolean) => void,
  ) {}

  /** Nothing completes before it, unless more is added. */
  get nextCycle(): number {
    return this.inFlight.size === 0 ? Infinity : Math.min(this.memory.nextCycle, this.firstCycle);
  }

  checkCycle(cycle: number, earliest = this.memory.now): void {
    if (cycle < earliest) throw new InputError(`time cannot go backwards, from cycle ${earliest} to cycle ${cycle}`);
    if (cycle > MOST_CYCLE) throw new InputError(`cycle must be at most 2^52, not ${cycle}`);
  }

  checkRequest({ id, cycle, address, length }: Received): void {
    this.checkCycle(cycle, Math.max(this.memory.now, this.lastCycle));
    if (length === 0) throw new InputError("a request's length must be 1 or more");
    checkRange(address, length, this.memory.config);
    checkWhole("id", id);
    if (this.inFlight.has(id)) throw new InputError(`id ${id} is that of a request in flight`);
  }

  add({ kind, id, cycle, address, length, data, mask, wantsData }: Received): void {
    const write = kind === Command.write;
    this.inFlight.set(id, wantsData);
    this.lastCycle = cycle;
    if (cycle === this.memory.now) this.memory.enqueue({ id, cycle, address, write, length, data, mask });
    else this.waiting.push({ id, cycle, address, write, length, data: data?.slice(), mask: mask?.slice() });
  }

  advanceTo(cycle: number): void {
    this.handOver(cycle);
    this.tell(this.memory.advanceTo(cycle));
  }

  /** Stops in the cycle in which so many requests have completed, or all that are in flight, or else at the limit. */
  advanceUntil(count: number, limit: number): void {
    const { memory, inFlight } = this;
    const mostLeft = Math.max(inFlight.size - count, 0);
    while (inFlight.size > mostLeft) {
      this.tell(memory.advanceUntilCompletion(Math.min(limit, this.firstCycle)));
      if (this.firstCycle === memory.now) this.advanceTo(memory.now);
      if (memory.now === limit) return;
    }
  }

  /** Gives the memory all requests up to a cycle. */
  handOver(cycle: number): void {
    const { waiting } = this;
    while (this.first < waiting.length && waiting[this.first].cycle <= cycle)
      this.memory.enqueue(waiting[this.first++]);
    if (2 * this.first <= waiting.length) return;
    this.waiting = waiting.slice(this.first);
    this.first = 0;
  }

  private get firstCycle(): number {
    return this.first < this.waiting.length ? this.waiting[this.first].cycle : Infinity;
  }

  private tell(completions: readonly Completion[]): void {
    for (const completion of completions) {
      this.onCompleted(completion, this.inFlight.get(completion.id) as boolean);
      this.inFlight.delete(completion.id);
    }
  }
}
