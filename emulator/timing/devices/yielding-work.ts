import type { Step } from "../step.js";

/** The posted work of a channel that no drain has reached, oldest first. Each has a ticket in a linked ring. */
export class YieldingWork {
  count = 0;

  private readonly steps: (Step | undefined)[];
  /** Ticket 0 stands between the newest and the oldest. The free tickets are chained through `newer`. */
  private readonly newer: Int32Array;
  private readonly older: Int32Array;
  private free = 1;

  constructor(most: number) {
    this.steps = new Array(most + 1).fill(undefined);
    this.newer = Int32Array.from(this.steps, (_, ticket) => ticket && ticket + 1);
    this.older = new Int32Array(most + 1);
  }

  add(step: Step): void {
    const { newer, older, free: ticket } = this;
    this.free = newer[ticket];
    this.count++;
    this.steps[ticket] = step;
    step.ticket = ticket;
    older[ticket] = older[0];
    newer[ticket] = 0;
    newer[older[0]] = ticket;
    older[0] = ticket;
  }

  replace({ ticket }: Step, heir: Step): void {
    this.steps[ticket] = heir;
    heir.ticket = ticket;
  }

  remove({ ticket }: Step): void {
    const { newer, older } = this;
    newer[older[ticket]] = newer[ticket];
    older[newer[ticket]] = older[ticket];
    newer[ticket] = this.free;
    this.free = ticket;
    this.count--;
  }

  removeOldest(): Step {
    const oldest = this.steps[this.newer[0]] as Step;
    this.remove(oldest);
    return oldest;
  }
}
