import { NONE } from "../../../hal/geometry.js";
import type { PcmTimingSettings, RowBufferSettings } from "../../settings.js";
import { type Agent, ARBITER_RANK, NEVER } from "../events.js";
import { type Endings, type Step, Steps } from "../step.js";
import type { Channel, ChannelOwner } from "./channel.js";
import { type RowBank, RowChannel } from "./row-channel.js";
import type { RunningWrite } from "./running-write.js";

/**
 * Chooses what banks with row buffers do next. The whole channel serves either reads or posted work, and within either
 * a bank takes hits on its open row first. An operation has two events: when its bank takes it from the queue, and
 * when it gets the bus. A write that reads may interrupt has a third, when it is closed.
 */
export class RowArbiter implements Channel, Agent {
  private readonly channel: RowChannel;
  private readonly reads = new Steps();
  private readonly posted = new Steps();
  private isDraining = false;
  private isFlushing = false;
  /** When it next looks for something to do. Events for other cycles are out of date. */
  private dueAt = NEVER;

  constructor(
    private readonly pcm: PcmTimingSettings,
    private readonly buffer: RowBufferSettings,
    private readonly number: number,
    private readonly owner: ChannelOwner,
  ) {
    this.channel = new RowChannel(pcm, buffer);
  }

  get unsettledFrom(): number {
    const starts = this.channel.banks.map(({ current, opensAt, openWrite, stretchFrom }) =>
      Math.min(current ? opensAt : NEVER, openWrite ? stretchFrom : NEVER),
    );
    return Math.min(...starts);
  }

  /** The write queue takes nothing in a drain. */
  freePlaces(isPosted: boolean): number {
    if (!isPosted) return this.pcm.readQueue - this.reads.count;
    return this.isDraining ? 0 : this.pcm.drainFrom - this.posted.count;
  }

  accept(step: Step): void {
    (step.isPosted ? this.posted : this.reads).add(step);
    if (this.posted.count >= this.pcm.drainFrom) this.isDraining = true;
    this.wakeBy(this.owner.events.now);
  }

  flush(): void {
    if (!this.buffer.holdWrites || this.isFlushing || this.posted.count === 0) return;
    this.isFlushing = true;
    this.wakeBy(this.owner.events.now);
  }

  soonestEnd(step: Step, from: number): number {
    return this.channel.soonestEnd(step, from);
  }

  closeRows(): void {
    for (const bank of this.channel.banks) bank.openRow = NONE;
  }

  /** Does one thing at a time, so that a request can come in as soon as that has made room. */
  act(): void {
    const { now } = this.owner.events;
    if (now !== this.dueAt) return;
    this.dueAt = NEVER;
    const closing = this.pcm.interruptions && this.firstToClose();
    const closeAt = closing ? this.channel.closeDueAt(closing) : NEVER;
    const postedMayGo = this.isDraining || (this.reads.count === 0 && (this.isFlushing || !this.buffer.holdWrites));
    const queue = postedMayGo ? this.posted : this.reads;
    const taking = this.firstFreeBankFor(queue);
    const commanding = taking === NONE ? this.firstForBus() : undefined;
    const commandAt = commanding ? this.channel.commandAt(commanding) : NEVER;

    if (closeAt <= now) this.closeWrite(closing as RowBank, now);
    else if (taking !== NONE) this.take(queue, taking, now);
    else if (commandAt <= now) this.command(commanding as RowBank, now);
    this.wakeBy(taking === NONE ? Math.max(Math.min(closeAt, commandAt), now) : now);
  }

  /** Only a write that stays open to its last cycle is not settled before that. */
  foresee(endings: Endings): void {
    if (!this.pcm.interruptions || this.buffer.interfaceCycles > 0) return;
    for (const { openWrite, current, progress } of this.channel.banks) {
      if (openWrite && !current && progress?.end === this.owner.events.now) endings.stepEnds(openWrite);
    }
  }

  private wakeBy(cycle: number): void {
    if (cycle >= this.dueAt) return;
    this.dueAt = cycle;
    this.owner.events.schedule(this, cycle, ARBITER_RANK + this.number);
  }

  private firstFreeBankFor(queue: Steps): number {
    for (let index = 0; index < queue.count; index++) {
      const { bank, isPosted } = queue.list[index];
      const { current, openWrite } = this.channel.banks[bank];
      // Posted work that the bank took on now would stand between the open write and the reads to come.
      if (!current && !(openWrite && isPosted && !this.isDraining)) return bank;
    }
    return NONE;
  }

  /** Of the banks that could have the bus at the same cycle, the one that has waited longest. */
  private firstForBus(): RowBank | undefined {
    const { channel } = this;
    let first: RowBank | undefined;
    for (let index = 0; index < channel.banks.length; index++) {
      const bank = channel.banks[index];
      if (!bank.current) continue;
      if (!first || (channel.commandAt(bank) - channel.commandAt(first) || bank.readyAt - first.readyAt) < 0)
        first = bank;
    }
    return first;
  }

  private firstToClose(): RowBank | undefined {
    const { channel } = this;
    let first: RowBank | undefined;
    for (const bank of channel.banks) {
      if (!bank.openWrite || bank.current) continue;
      if (!first || channel.closeDueAt(bank) < channel.closeDueAt(first)) first = bank;
    }
    return first;
  }

  private take(queue: Steps, number: number, now: number): void {
    const bank = this.channel.banks[number];
    const index = this.choose(queue, number);
    if (bank.openWrite && (queue === this.posted || !this.makeWay(bank, now))) {
      this.closeWrite(bank, now);
      return;
    }
    const step = queue.removeAt(index);
    if (this.posted.count <= this.pcm.drainTo) this.isDraining = false;
    if (this.posted.count === 0) this.isFlushing = false;
    this.begin(bank, step, now);
    this.owner.probes.log?.describe(step, { dequeued: now });
    this.owner.refill(this.number);
  }

  private begin(bank: RowBank, step: Step, now: number): void {
    const { rowCounts } = this.owner.probes;
    this.channel.begin(bank, step, now);
    if (bank.openCycles === 0) rowCounts.hits++;
    else rowCounts.misses++;
  }

  private command(bank: RowBank, now: number): void {
    const step = bank.current as Step;
    const end = this.channel.command(bank, now);
    if (bank.openWrite) this.channel.resumeWrite(bank, end);
    if (step.isWrite && this.pcm.interruptions && !this.isDraining) this.channel.keepOpen(bank, step, end);
    else this.finish(bank, step, step.start, end, now);
  }

  /** Stops the bank's open write for a read. Returns false if that must wait for the write's end. */
  private makeWay(bank: RowBank, now: number): boolean {
    const progress = bank.progress as RunningWrite;
    if (bank.isStopped && now <= progress.start) return progress.admitsRead();
    const stop = progress.breakFor(now);
    if (!stop) return false;
    const write = bank.openWrite as Step;
    this.owner.probes.bankWorks(write, bank.stretchFrom, stop.at);
    this.channel.stopWrite(bank, stop);
    write.onBreak?.(stop.kind);
    return progress.admitsRead();
  }

  private closeWrite(bank: RowBank, now: number): void {
    const write = bank.openWrite as Step;
    this.finish(bank, write, bank.stretchFrom, this.channel.closeWrite(bank), now);
  }

  private finish(bank: RowBank, step: Step, from: number, end: number, now: number): void {
    const { verify } = step;
    this.owner.probes.bankWorks(step, from, end);
    if (verify) {
      verify.readyAt = end;
      verify.queuedAt = end;
      this.begin(bank, verify, now);
    }
    this.owner.settle(step, end + this.buffer.interfaceCycles);
  }

  /** The oldest hit, or the oldest miss once the row has had its share of hits; failing that, the oldest. */
  private choose(queue: Steps, bank: number): number {
    const { openRow, hits } = this.channel.banks[bank];
    const { hitLimit } = this.buffer;
    const wantsHit = hits < hitLimit;
    let oldest: number = NONE;
    for (let index = 0; index < queue.count; index++) {
      const step = queue.list[index];
      if (step.bank !== bank) continue;
      if (hitLimit === 0 || (step.row === openRow) === wantsHit) return index;
      if (oldest === NONE) oldest = index;
    }
    return oldest;
  }
}
