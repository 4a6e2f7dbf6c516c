import type { PcmTimingSettings } from "../../settings.js";
import { type Agent, ARBITER_RANK, NEVER } from "../events.js";
import type { Endings, Step } from "../step.js";
import type { ChannelOwner } from "./channel.js";
import type { PlainChannel } from "./plain-channel.js";
import { type Break, RunningWrite } from "./running-write.js";
import { StepQueue } from "./step-queue.js";

/** A bank with no row buffer. Reads go before posted work that has not begun, unless a drain has reached that. */
export class PlainBank implements Agent {
  /** When the stretch began that it is working on. */
  busyFrom = NEVER;

  private readonly reads = new StepQueue();
  private readonly posted = new StepQueue();
  private current: Step | undefined = undefined;
  /** When it next has to act. Events for other cycles are out of date. */
  private dueAt = NEVER;
  /** Present where reads may interrupt writes. */
  private readonly progress: RunningWrite | undefined;
  /** The break at which the present write will stop, and a write that has stopped. */
  private comingBreak: Break | undefined = undefined;
  private stopped: Step | undefined = undefined;

  constructor(
    private readonly settings: PcmTimingSettings,
    private readonly number: number,
    private readonly channel: PlainChannel,
    private readonly owner: ChannelOwner,
  ) {
    this.progress = settings.interruptions && new RunningWrite(settings.interruptions);
  }

  accept(step: Step): void {
    const { now } = this.owner.events;
    (step.isPosted ? this.posted : this.reads).add(step);
    if (this.dueAt !== NEVER) this.considerBreak(now);
    // Posted work waits for the end of the cycle, in which a read may still come.
    else if (step.isPosted) this.wakeAt(now);
    else this.beginNext(now);
  }

  act(): void {
    const { now } = this.owner.events;
    if (now !== this.dueAt) return;
    const { current } = this;
    if (current !== undefined) this.endStretch(current, now);
    this.beginNext(now);
  }

  /** A read has yet to cross the bus. No read that comes now can stop a write that has no programming left. */
  foresee(endings: Endings): void {
    const { current } = this;
    if (this.dueAt === this.owner.events.now && current?.isWrite && !this.comingBreak) endings.stepEnds(current);
  }

  soonestEnd(step: Step, from: number): number {
    const { readCycles, burstCycles } = this.settings;
    const { current, dueAt } = this;
    if (step === current) return step.isWrite ? dueAt : dueAt + burstCycles;
    if (step === this.stopped) return dueAt;
    const mustWait = current !== undefined && (step.isPosted || !current.isWrite || this.progress === undefined);
    return (mustWait ? Math.max(from, dueAt) : from) + burstCycles + (step.isWrite ? step.programCycles : readCycles);
  }

  private endStretch(step: Step, now: number): void {
    const { comingBreak, owner } = this;
    owner.probes.bankWorks(step, this.busyFrom, now);
    this.current = undefined;
    if (comingBreak !== undefined) {
      this.comingBreak = undefined;
      this.stopped = step;
      this.progress?.stop(comingBreak);
      step.onBreak?.(comingBreak.kind);
      return;
    }
    const { verify } = step;
    if (verify !== undefined) this.queueFirst(verify, now);
    const end = step.isWrite ? now : this.channel.transfer(step, now);
    this.channel.leave(step, verify);
    owner.settle(step, end);
  }

  private queueFirst(verify: Step, now: number): void {
    const { posted } = this;
    verify.readyAt = now;
    verify.queuedAt = now;
    posted.addFirst(verify);
  }

  private beginNext(now: number): void {
    const { reads, posted, stopped } = this;
    if (stopped !== undefined) {
      if (reads.first !== undefined && this.progress?.admitsRead()) this.read(reads.takeFirst(), now);
      else this.resume(stopped, now);
    } else if (posted.first !== undefined && (reads.first === undefined || posted.first.isUrgent)) {
      const step = posted.takeFirst();
      if (step.isWrite) this.write(step, now);
      else this.read(step, now);
    } else if (reads.first !== undefined) {
      this.read(reads.takeFirst(), now);
    } else {
      this.dueAt = NEVER;
      this.busyFrom = NEVER;
    }
  }

  private read(step: Step, now: number): void {
    const { readCycles, burstCycles } = this.settings;
    step.start = now;
    step.ownCycles = readCycles + burstCycles;
    this.work(step, now, now + readCycles);
  }

  private write(step: Step, now: number): void {
    step.start = this.channel.transfer(step, now);
    step.ownCycles = this.settings.burstCycles + step.programCycles;
    this.progress?.begin(step.programCycles, step.start);
    this.work(step, step.start, step.start + step.programCycles);
  }

  private resume(step: Step, now: number): void {
    const progress = this.progress as RunningWrite;
    progress.start = now;
    this.stopped = undefined;
    this.work(step, now, progress.end);
  }

  private work(step: Step, from: number, until: number): void {
    this.current = step;
    this.busyFrom = from;
    this.wakeAt(until);
  }

  private considerBreak(now: number): void {
    const { current, progress } = this;
    if (
      progress === undefined ||
      !current?.isWrite ||
      current.isUrgent ||
      this.comingBreak ||
      this.reads.first === undefined
    )
      return;
    this.comingBreak = progress.breakFor(now);
    if (this.comingBreak) this.wakeAt(this.comingBreak.at);
  }

  private wakeAt(cycle: number): void {
    this.dueAt = cycle;
    this.owner.events.schedule(this, cycle, ARBITER_RANK + this.number);
  }
}
