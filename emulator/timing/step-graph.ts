import { Cause } from "../../hal/causes.js";
import { NONE } from "../../hal/geometry.js";
import type { TimingSettings } from "../settings.js";
import type { Access } from "./access.js";
import { DramChannel } from "./devices/dram-channel.js";
import { PcmQueues } from "./devices/pcm-queues.js";
import { type Events, NEVER } from "./events.js";
import { Lanes } from "./lanes.js";
import type { Probes } from "./probes.js";
import { Kind, Step, Steps } from "./step.js";

/** The steps under way and what each waits for. It hands a step to its device in the cycle in which it is ready. */
export class StepGraph {
  readonly pcm: PcmQueues;
  readonly dram: DramChannel;
  readonly lanes = new Lanes();
  /** The latest end that is known. */
  lastEnd = NEVER;

  private readonly all: Step[] = [];
  private unused: Step | undefined = undefined;
  /** Posted writes that have outlived their access. */
  private leftOver: Step | undefined = undefined;
  private lastLeftOver: Step | undefined = undefined;
  /** Settled steps whose followers have yet to be told. A list, since a chain of delays can be long. */
  private readonly settled = new Steps();
  private isTelling = false;
  private readonly interfaceCycles: number;

  constructor(
    settings: TimingSettings,
    readonly events: Events,
    readonly probes: Probes,
  ) {
    this.lastEnd = events.now;
    this.pcm = new PcmQueues(settings.pcm, this);
    this.dram = new DramChannel(settings.dram);
    this.interfaceCycles = settings.pcm.rowBuffer?.interfaceCycles ?? 0;
  }

  /** In the order in which they were made. */
  get live(): Step[] {
    return this.all.filter(({ id }) => id !== NONE).sort((one, other) => one.id - other.id);
  }

  /** Say what the step waits for, and then `release` it. */
  create(kind: Kind, access: Access, cause: Cause, orderCause: Cause): Step {
    const step = this.unused ?? this.allocate(access);
    this.unused = step.nextOfAccess;
    step.id = this.probes.steps++;
    step.kind = kind;
    step.access = access;
    step.cause = cause;
    step.orderCause = orderCause;
    step.isCharged = true;
    step.isWrite = false;
    step.waits = 1;
    step.readyAt = this.events.now;
    step.start = NEVER;
    step.end = NEVER;
    step.ownCycles = 0;
    step.waitingLine = undefined;
    step.nextOfAccess = undefined;
    if (access.lastStep !== undefined) access.lastStep.nextOfAccess = step;
    else access.firstStep = step;
    access.lastStep = step;
    return step;
  }

  follow(step: Step, earlier: Step): void {
    this.probes.log?.follows(step, earlier);
    if (earlier.end !== NEVER) {
      if (earlier.end > step.readyAt) step.readyAt = earlier.end;
      return;
    }
    const before = earlier.followerCount++;
    if (before === 0) earlier.follower = step;
    else earlier.laterFollowers[before - 1] = step;
    step.waits++;
  }

  /** For two operations on one line of the PCM. */
  followOnLine(step: Step, earlier: Step): void {
    this.probes.log?.follows(step, earlier);
    // A bank serves the posted work of one line in the order in which the queue took it.
    const sharesQueue = step.isPosted && earlier.isPosted && !earlier.senses;
    if (earlier.end === NEVER && (!sharesQueue || earlier.verify)) this.pcm.want(earlier);
    if (sharesQueue && earlier.queuedAt !== NEVER) return;
    if (earlier.end !== NEVER) {
      step.readyAt = Math.max(step.readyAt, earlier.end - this.interfaceCycles);
      return;
    }
    (sharesQueue ? earlier.queueFollowers : earlier.bankFollowers).add(step);
    earlier.hasLineFollowers = true;
    step.waits++;
  }

  followAll(step: Step, earlier: Steps): void {
    for (let index = 0; index < earlier.count; index++) this.follow(step, earlier.list[index]);
  }

  followWritesAfter(step: Step, id: number): void {
    for (const other of this.all) if (other.isWrite && other.id > id && other !== step) this.follow(step, other);
  }

  release(step: Step): void {
    if (--step.waits > 0) return;
    if (step.kind === Kind.delay) {
      step.start = step.readyAt;
      this.settle(step, step.readyAt + step.ownCycles);
    } else if (step.kind !== Kind.mark && step.readyAt === this.events.now) {
      this.start(step);
    } else {
      this.events.schedule(step, step.readyAt, step.id);
    }
  }

  start(step: Step): void {
    if (step.kind === Kind.pcm) this.pcm.submit(step);
    else this.settle(step, step.kind === Kind.dram ? this.dram.serve(step, this.events.now) : this.events.now);
  }

  noteQueued(step: Step): void {
    step.passage?.noteQueued();
    step.onQueued?.();
    if (step.hasLineFollowers) this.wake(step.queueFollowers, this.events.now);
  }

  noteEnd(cycle: number): void {
    if (cycle > this.lastEnd) this.lastEnd = cycle;
  }

  settle(step: Step, end: number): void {
    const { settled } = this;
    step.end = end;
    if (this.isTelling) {
      settled.add(step);
      return;
    }
    this.isTelling = true;
    this.tellFollowers(step);
    for (let index = 0; index < settled.count; index++) this.tellFollowers(settled.list[index]);
    settled.count = 0;
    this.isTelling = false;
  }

  /** Charges an access with those of its first steps that are done, and frees them. */
  retireDone(access: Access): void {
    let step = access.firstStep;
    while (step !== undefined && step.end <= this.events.now) step = this.retire(step);
    access.firstStep = step;
    if (!step) access.lastStep = undefined;
    this.freeLeftOver();
  }

  /** For an access that is complete now. */
  retireAll(access: Access): void {
    const { now } = this.events;
    for (let step = access.firstStep; step !== undefined; )
      step = step.end <= now ? this.retire(step) : this.leaveOver(step);
    access.extend(Cause.ordering, now - access.arrival);
    access.firstStep = undefined;
    access.lastStep = undefined;
    this.freeLeftOver();
  }

  freeLeftOver(): void {
    while (this.leftOver !== undefined && this.leftOver.end <= this.events.now)
      this.leftOver = this.free(this.leftOver);
  }

  private allocate(access: Access): Step {
    const step = new Step(this, access);
    this.all.push(step);
    return step;
  }

  private tellFollowers(step: Step): void {
    const { end } = step;
    this.noteEnd(end);
    for (let index = 0; index < step.followerCount; index++) {
      this.tell(index === 0 ? (step.follower as Step) : step.laterFollowers[index - 1], end);
    }
    step.followerCount = 0;
    if (step.hasLineFollowers) this.wake(step.bankFollowers, end - this.interfaceCycles);
    step.waitingLine?.release(end);
    step.onSettled?.(step);
  }

  private wake(followers: Steps, cycle: number): void {
    for (let index = 0; index < followers.count; index++) this.tell(followers.list[index], cycle);
    followers.count = 0;
  }

  private tell(follower: Step, cycle: number): void {
    if (cycle > follower.readyAt) follower.readyAt = cycle;
    this.release(follower);
  }

  /** This and the two below return the step that was next. */
  private leaveOver(step: Step): Step | undefined {
    const next = step.nextOfAccess;
    step.nextOfAccess = undefined;
    if (this.leftOver === undefined) this.leftOver = step;
    else (this.lastLeftOver as Step).nextOfAccess = step;
    this.lastLeftOver = step;
    return next;
  }

  private retire(step: Step): Step | undefined {
    const { access, cause } = step;
    if (step.isCharged) {
      const end = step.end - access.arrival;
      access.extend(step.orderCause, step.readyAt - access.arrival);
      // The host's own operation shows its waiting apart. One that the controller added pays for its waiting itself.
      if (cause === Cause.pcmRead || cause === Cause.pcmWrite) access.extend(Cause.queue, end - step.ownCycles);
      access.extend(cause, end);
    }
    return this.free(step);
  }

  private free(step: Step): Step | undefined {
    const next = step.nextOfAccess;
    this.probes.log?.done(step, false);
    step.order?.remove(step);
    if (step.lane !== undefined) this.lanes.remove(step);
    if (step.board?.[step.entry] === step) step.board[step.entry] = undefined;
    step.id = NONE;
    step.hasLineFollowers = false;
    step.board = undefined;
    step.undo = undefined;
    step.onSettled = undefined;
    step.nextOfAccess = this.unused;
    this.unused = step;
    return next;
  }
}
