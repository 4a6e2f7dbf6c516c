import type { Access } from "./access.js";
import { type Agent, type Events, NEVER } from "./events.js";
import type { Endings, Step, Steps } from "./step.js";

/** A line of a request on its way through the logic. The objects are reused. */
export class Passage implements Agent {
  /** Present while the line is under way. */
  access: Access | undefined = undefined;
  isWrite = false;
  /** Whether a queue must still keep a place for it, and whether it still has its request slot. */
  isExpected = false;
  isInLogic = false;
  /** The cycles at which it got that slot and gave it up. */
  enteredAt = NEVER;
  leftAt = NEVER;
  /** Stands for its end in a log. */
  mark: Step | undefined = undefined;

  /** The latest end that is known among what it waits for. */
  endsAt = NEVER;

  private waits = 0;
  private rank = 0;

  constructor(
    private readonly gate: { noteQueued(passage: Passage): void; end(passage: Passage): void },
    private readonly events: Events,
  ) {}

  /** The firmware has answered. Say what the line still waits for, and then `release` it. */
  close(notBefore: number, rank: number): void {
    this.waits = 1;
    this.endsAt = Math.max(notBefore, this.events.now);
    this.rank = rank;
  }

  followAll({ list, count }: Steps): void {
    for (let index = 0; index < count; index++) {
      const step = list[index];
      if (step.end !== NEVER) {
        this.endsAt = Math.max(this.endsAt, step.end);
      } else if (step.waitingLine === undefined) {
        step.waitingLine = this;
        this.waits++;
      }
    }
  }

  /** One of the things that it waits for ends at a cycle. */
  release(cycle: number): void {
    if (cycle > this.endsAt) this.endsAt = cycle;
    if (--this.waits === 0) this.events.schedule(this, this.endsAt, this.rank);
  }

  noteQueued(): void {
    this.gate.noteQueued(this);
  }

  act(): void {
    this.gate.end(this);
  }

  foresee(endings: Endings): void {
    endings.lineEnds(this);
  }

  /** Whether it ends in the present cycle if so many of the things that it waits for do. */
  endsWith(releases: number): boolean {
    return this.waits === releases && this.endsAt <= this.events.now;
  }
}
