import { Cause } from "../../hal/causes.js";
import { NONE } from "../../hal/geometry.js";
import type { PcmTimingSettings, RowBufferSettings } from "../settings.js";
import type { Access } from "./access.js";
import { type RowBank, RowChannel, Service } from "./row-channel.js";
import type { Break } from "./running-write.js";
import { type Waiting, WaitingQueue } from "./waiting.js";

/** Told that a write, which has had its bank from `start`, makes way for a read. */
export type BreakWatcher = (write: Waiting, start: number, stop: Break) => void;

/**
 * Chooses what the banks do next. The whole device serves either reads or posted work, and within either a bank
 * takes hits on its open row first. Time jumps from one event to the next: an operation has two, when its bank
 * takes it from the queue and when it gets the bus. A write that reads may interrupt has a third, when it is closed.
 */
export class RowArbiter {
  readonly reads: WaitingQueue;
  readonly posted: WaitingQueue;
  /** The operation whose time became final in the last step, if one did, and its times. */
  served: Waiting | undefined = undefined;
  readonly service = new Service();
  /** The cycle of the last step, or of a later request. */
  now = 0;
  isDraining = false;

  private readonly channel: RowChannel;

  constructor(
    private readonly pcm: PcmTimingSettings,
    private readonly buffer: RowBufferSettings,
    private readonly onBreak?: BreakWatcher,
  ) {
    this.reads = new WaitingQueue(pcm.readQueue);
    this.posted = new WaitingQueue(pcm.writeQueue);
    this.channel = new RowChannel(pcm, buffer);
  }

  /** The first cycle at which a bank began an operation whose time is not final yet. */
  get firstOpening(): number {
    return Math.min(
      ...this.channel.banks.map(({ current, opensAt, openWrite, writeService }) => {
        if (current) return opensAt;
        return openWrite ? writeService.start : Number.POSITIVE_INFINITY;
      }),
    );
  }

  /** How many reads of an access have yet to get the bus. */
  readsOf(access: Access): number {
    let count = 0;
    for (let index = 0; index < this.reads.count; index++) if (this.reads.entries[index].access === access) count++;
    for (const { current } of this.channel.banks) if (current?.access === access && !current.isPosted) count++;
    return count;
  }

  add(waiting: Waiting): void {
    (waiting.isPosted ? this.posted : this.reads).add(waiting);
    if (this.posted.count >= this.pcm.drainFrom) this.isDraining = true;
  }

  /** Returns false if no event comes before `limit`. With `flushes`, no write is held back. */
  step(limit: number, flushes: boolean): boolean {
    if (this.now >= limit) return false;
    const postedMayGo = this.isDraining || (this.reads.count === 0 && (flushes || !this.buffer.holdWrites));
    const queue = postedMayGo ? this.posted : this.reads;
    const first = this.firstForFreeBank(queue);
    const takenAt = first ? Math.max(this.now, first.ready) : limit;
    const bank = this.firstForBus();
    const commandAt = bank ? this.channel.commandAt(bank) : limit;
    if (this.pcm.interruptions && this.closeWriteDueBy(Math.min(takenAt, commandAt), limit)) return true;
    if (Math.min(takenAt, commandAt) >= limit) return false;

    this.now = Math.min(takenAt, commandAt);
    if (takenAt <= commandAt) this.take(queue, (first as Waiting).bank);
    else this.command(bank as RowBank);
    return true;
  }

  copyFrom(other: RowArbiter): void {
    this.reads.copyFrom(other.reads);
    this.posted.copyFrom(other.posted);
    this.channel.copyFrom(other.channel);
    this.now = other.now;
    this.isDraining = other.isDraining;
  }

  private firstForFreeBank(queue: WaitingQueue): Waiting | undefined {
    let first: Waiting | undefined;
    for (let index = 0; index < queue.count; index++) {
      const waiting = queue.entries[index];
      const { current, openWrite } = this.channel.banks[waiting.bank];
      // Posted work that the bank took on now would stand between the open write and the reads to come.
      if (current || (openWrite && waiting.isPosted && !this.isDraining)) continue;
      if (waiting.ready <= this.now) return waiting;
      if (!first || waiting.ready < first.ready) first = waiting;
    }
    return first;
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

  private take(queue: WaitingQueue, bank: number): void {
    const index = this.choose(queue, bank);
    if (this.channel.banks[bank].openWrite && !this.makeWay(this.channel.banks[bank], queue.entries[index])) {
      this.closeWrite(this.channel.banks[bank]);
      return;
    }
    const chosen = queue.remove(index);
    if (this.posted.count <= this.pcm.drainTo) this.isDraining = false;
    // A verify read must see the cells, and not the copy that the write left in the buffer.
    const senses = !chosen.isWrite && chosen.cause === Cause.verify;
    this.channel.begin(this.channel.banks[bank], chosen, chosen.isWrite, senses, this.now);
    this.served = undefined;
  }

  private command(bank: RowBank): void {
    const served = bank.current as Waiting;
    this.channel.command(bank, this.now, this.service);
    if (bank.openWrite) this.channel.resumeWrite(bank, this.service.end);
    if (bank.isWrite && this.pcm.interruptions && !this.isDraining) {
      this.channel.keepOpen(bank, served, this.service);
      this.served = undefined;
      return;
    }
    if (bank.isWrite && served.thenVerify) this.channel.begin(bank, served, false, true, this.now);
    this.served = served;
  }

  /** Stops the bank's open write for an operation. Returns false if that must wait for the write's end. */
  private makeWay(bank: RowBank, { isPosted, page, line }: Waiting): boolean {
    const stop = isPosted ? undefined : bank.progress?.breakFor(page, line, this.now);
    if (!stop) return false;
    this.channel.stopWrite(bank, stop);
    this.onBreak?.(bank.openWrite as Waiting, bank.writeService.start, stop);
    return true;
  }

  /** Closes the open write that is due first, if that is by `cycle` and before `limit`. */
  private closeWriteDueBy(cycle: number, limit: number): boolean {
    const { channel } = this;
    let first: RowBank | undefined;
    for (const bank of channel.banks) {
      if (!bank.openWrite || bank.current) continue;
      if (!first || channel.closeDueAt(bank) < channel.closeDueAt(first)) first = bank;
    }
    const dueAt = first ? Math.max(this.now, channel.closeDueAt(first)) : limit;
    if (dueAt > cycle || dueAt >= limit) return false;
    this.now = dueAt;
    this.closeWrite(first as RowBank);
    return true;
  }

  private closeWrite(bank: RowBank): void {
    const served = bank.openWrite as Waiting;
    this.channel.closeWrite(bank, this.service);
    if (served.thenVerify) this.channel.begin(bank, served, false, true, this.now);
    this.served = served;
  }

  /** The oldest hit, or the oldest miss once the row has had its share of hits; failing that, the oldest. */
  private choose(queue: WaitingQueue, bank: number): number {
    const { openRow, hits } = this.channel.banks[bank];
    const { hitLimit } = this.buffer;
    const wantsHit = hits < hitLimit;
    let oldest: number = NONE;
    for (let index = 0; index < queue.count; index++) {
      const waiting = queue.entries[index];
      if (waiting.bank !== bank || waiting.ready > this.now) continue;
      if (hitLimit === 0 || (waiting.row === openRow) === wantsHit) return index;
      if (oldest === NONE) oldest = index;
    }
    return oldest;
  }
}
