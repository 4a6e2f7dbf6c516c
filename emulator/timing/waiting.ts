import { Cause } from "../../hal/causes.js";
import type { Access } from "./access.js";
import type { BreakListener } from "./pcm-timing.js";

/** An operation that waits for its bank. The objects are reused. */
export class Waiting {
  page = 0;
  line = 0;
  bank = 0;
  row = 0;
  isPosted = false;
  isWrite = false;
  thenVerify = false;
  cause: Cause = Cause.pcmRead;
  ready = 0;
  /** The access that is not complete without it; a chore's operations have none. */
  access: Access | undefined = undefined;
  onBreak: BreakListener | undefined = undefined;
}

/** Operations in order of arrival. Its array never changes its length, so that nothing is allocated. */
export class WaitingQueue {
  readonly entries: Waiting[];
  count = 0;

  constructor(places: number) {
    this.entries = new Array(places).fill(new Waiting());
  }

  get isFull(): boolean {
    return this.count === this.entries.length;
  }

  add(waiting: Waiting): void {
    this.entries[this.count++] = waiting;
  }

  remove(index: number): Waiting {
    const { entries } = this;
    const removed = entries[index];
    this.count--;
    for (let later = index; later < this.count; later++) entries[later] = entries[later + 1];
    return removed;
  }

  copyFrom(other: WaitingQueue): void {
    for (this.count = 0; this.count < other.count; ) this.add(other.entries[this.count]);
  }
}
