import type { Step } from "../step.js";

/** Steps that are linked through `nextInQueue`, so each is in one queue at a time. */
export class StepQueue {
  first: Step | undefined = undefined;

  private last: Step | undefined = undefined;

  add(step: Step): void {
    step.nextInQueue = undefined;
    if (this.first === undefined) this.first = step;
    else (this.last as Step).nextInQueue = step;
    this.last = step;
  }

  addFirst(step: Step): void {
    if (this.first === undefined) this.last = step;
    step.nextInQueue = this.first;
    this.first = step;
  }

  /** There must be one. */
  takeFirst(): Step {
    const step = this.first as Step;
    this.first = step.nextInQueue;
    return step;
  }
}
