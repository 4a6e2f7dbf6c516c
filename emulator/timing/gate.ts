import type { LogicSettings } from "../settings.js";
import type { PcmQueues } from "./devices/pcm-queues.js";
import type { RequestClock } from "./request-clock.js";
import type { Step } from "./step.js";

/** A line of a request on its way through the logic. The objects are reused. */
export class Passage {
  isWrite = false;
  /** Whether a queue must still keep a place for it, and whether it still has its request slot. */
  isExpected = false;
  isInLogic = false;
  /** The cycles at which it got that slot and gave it up. */
  enteredAt = 0;
  leftAt = 0;

  constructor(private readonly gate: Gate) {}

  /** From then on, a write lives in the queue and the journal. */
  noteQueued({ queuedAt }: Step): void {
    if (this.isWrite) this.gate.leave(this, queuedAt);
    else this.gate.arrive(this);
  }

  end(mark: Step): void {
    this.gate.end(this, mark);
  }
}

/** Lets lines into the controller's logic, as far as it has slots for them and the PCM's queues will have places. */
export class Gate {
  private inLogic = 0;
  private expectedReads = 0;
  private expectedWrites = 0;
  private readonly unused: Passage[] = [];

  constructor(
    private readonly settings: LogicSettings,
    private readonly pcm: PcmQueues,
    private readonly clock: RequestClock,
  ) {}

  get hasSlot(): boolean {
    return this.inLogic < this.settings.requests;
  }

  hasPlace(isWrite: boolean): boolean {
    return this.pcm.freePlaces(isWrite) > (isWrite ? this.expectedWrites : this.expectedReads);
  }

  enter(isWrite: boolean, now: number): Passage {
    const passage = this.unused.pop() ?? new Passage(this);
    passage.isWrite = isWrite;
    passage.isExpected = true;
    passage.isInLogic = true;
    passage.enteredAt = now;
    this.inLogic++;
    if (isWrite) this.expectedWrites++;
    else this.expectedReads++;
    return passage;
  }

  arrive(passage: Passage): void {
    if (!passage.isExpected) return;
    passage.isExpected = false;
    if (passage.isWrite) this.expectedWrites--;
    else this.expectedReads--;
  }

  leave(passage: Passage, now: number): void {
    this.arrive(passage);
    if (!passage.isInLogic) return;
    passage.isInLogic = false;
    passage.leftAt = now;
    this.inLogic--;
  }

  end(passage: Passage, mark: Step): void {
    this.leave(passage, mark.end);
    this.pcm.probes.log?.describe(mark, { left: passage.leftAt });
    this.clock.finishPart(mark.access);
    this.unused.push(passage);
  }
}
