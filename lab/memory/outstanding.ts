import { NEVER } from "../../emulator/timing/events.js";
import type { Status } from "../../hal/status.js";
import { hostStatus } from "../rig/host-status.js";
import type { Completion } from "./interface.js";
import { applyPatch } from "./poked-bytes.js";
import type { Request } from "./request.js";

/** The requests that the controller has taken, until the host has had their completions. */
export class Outstanding {
  private readonly ids = new Set<number>();
  /** From `first` on: those whose cycle is known, in the order in which they are handed out. */
  private completed: Request[] = [];
  private first = 0;
  private taken = 0;

  get count(): number {
    return this.ids.size;
  }

  get hasIncomplete(): boolean {
    return this.count > this.completed.length - this.first;
  }

  get firstCompletion(): number {
    return this.first < this.completed.length ? this.completed[this.first].completion : NEVER;
  }

  has(id: number): boolean {
    return this.ids.has(id);
  }

  add(request: Request): void {
    request.tag = this.taken++;
    this.ids.add(request.id);
  }

  /** It may be said again, once it has come true. */
  complete(request: Request, cycle: number): void {
    const { completed } = this;
    if (request.completion === cycle) return;
    if (request.completion !== NEVER)
      throw new Error(`request ${request.id} was to complete at cycle ${request.completion}, and did at ${cycle}`);
    request.completion = cycle;
    let at = completed.length;
    for (; at > this.first && goesBefore(request, completed[at - 1]); at--) completed[at] = completed[at - 1];
    completed[at] = request;
  }

  handOut(until: number): Completion[] {
    const completions: Completion[] = [];
    while (this.firstCompletion <= until) {
      const { id, completion, status, isWrite, data, patch } = this.completed[this.first++];
      this.ids.delete(id);
      if (patch && data) applyPatch(patch, data);
      completions.push({
        id,
        cycle: completion,
        status: hostStatus(status as Status),
        data: isWrite ? undefined : data,
      });
    }
    if (2 * this.first > this.completed.length) {
      this.completed = this.completed.slice(this.first);
      this.first = 0;
    }
    return completions;
  }
}

function goesBefore(one: Request, other: Request): boolean {
  return one.completion < other.completion || (one.completion === other.completion && one.tag < other.tag);
}
