import type { Cycle } from "../../hal/clock.js";
import { NEVER } from "./events.js";
import { type Step, Steps } from "./step.js";
import type { StepGraph } from "./step-graph.js";

/**
 * Where the firmware is in one line of a request, or in one turn of an overlap. The firmware counts cycles as on an
 * idle device. So a call that it issues at a cycle waits for each earlier step that would have ended by then, however
 * long that step really takes.
 */
export class Strand {
  number = 0;
  parentNumber: number | undefined = undefined;
  /** The cycle since power-on before which nothing starts. */
  notBefore = NEVER;
  /** The firmware's cycle at the end of `passed`. */
  reached: Cycle = 0;
  /** What every further step waits for, and what the firmware has yet to wait for. */
  readonly passed = new Steps();
  readonly ahead = new Steps();
  /** What the next write waits for besides. */
  readonly writes = new Steps();

  begin(number: number, notBefore: number): void {
    this.number = number;
    this.notBefore = notBefore;
    this.reached = 0;
    this.passed.count = 0;
    this.ahead.count = 0;
    this.writes.count = 0;
  }

  branchFrom(parent: Strand, number: number): void {
    this.begin(number, parent.notBefore);
    this.parentNumber = parent.number;
    this.reached = parent.reached;
    this.passed.copyFrom(parent.passed);
    this.writes.copyFrom(parent.writes);
  }

  /** `nextId` is that of the next step to be made. */
  passTo(cycle: Cycle, nextId: number): void {
    const { list, count } = this.ahead;
    if (count === 0) return;
    this.ahead.count = 0;
    for (let index = 0; index < count; index++) {
      if (list[index].idleEnd <= cycle) this.pass(list[index], nextId);
      else this.ahead.add(list[index]);
    }
  }

  /** Has a step wait for all that the firmware has waited for by `cycle`, and changes nothing here. */
  lead(step: Step, cycle: Cycle, graph: StepGraph): void {
    if (this.notBefore > step.readyAt) step.readyAt = this.notBefore;
    graph.followAll(step, this.passed);
    const { list, count } = this.ahead;
    for (let index = 0; index < count; index++) if (list[index].idleEnd <= cycle) graph.follow(step, list[index]);
  }

  /** Their objects are about to be reused. */
  forgetEndedBy(cycle: number): void {
    const { list, count } = this.ahead;
    for (let index = 0; index < count; index++) {
      if (list[index].end <= cycle) this.reached = Math.max(this.reached, list[index].idleEnd);
    }
    this.passed.dropEndedBy(cycle);
    this.ahead.dropEndedBy(cycle);
    this.writes.dropEndedBy(cycle);
  }

  /** Whatever had been passed when the step was made need not be waited for twice. */
  private pass(step: Step, nextId: number): void {
    const { list, count } = this.passed;
    this.passed.count = 0;
    for (let index = 0; index < count; index++) if (list[index].passedAt > step.id) this.passed.add(list[index]);
    step.passedAt = nextId;
    this.passed.add(step);
    if (step.idleEnd > this.reached) this.reached = step.idleEnd;
  }
}
