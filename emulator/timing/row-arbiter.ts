import { Cause } from "../../hal/causes.js";
import { NONE } from "../../hal/geometry.js";
import type { PcmTimingSettings, RowBufferSettings } from "../settings.js";
import type { Access } from "./access.js";
import { type RowBank, RowChannel, Service } from "./row-channel.js";
import { type Waiting, WaitingQueue } from "./waiting.js";

/**
 * Chooses what the banks do next. The whole device serves either reads or posted work, and within either a bank
 * takes hits on its open row first. Time jumps from one event to the next: an operation has two, when its bank
 * takes it from the queue and when it gets the bus.
 */
export class RowArbiter {
  readonly reads: WaitingQueue;
  readonly posted: WaitingQueue;
  /** The operation that got the bus in the last step, if one did, and its times. */
  served: Waiting | undefined = undefined;
  readonly service = new Service();
  /** The cycle of the last step, or of a later request. */
  now = 0;
  isDraining = false;

  private readonly channel: RowChannel;

  constructor(
    private readonly pcm: PcmTimingSettings,
    private readonly buffer: RowBufferSettings,
  ) {
    this.reads = new WaitingQueue(pcm.readQueue);
    this.posted = new WaitingQueue(pcm.writeQueue);
    this.channel = new RowChannel(pcm, buffer);
  }

  /** The first cycle at which a bank began an operation that has not had the bus yet. */
  get firstOpening(): number {
    return Math.min(
      ...this.channel.banks.map(({ current, opensAt }) => (current ? opensAt : Number.POSITIVE_INFINITY)),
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
      if (this.channel.banks[waiting.bank].current) continue;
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
    const chosen = queue.remove(this.choose(queue, bank));
    if (this.posted.count <= this.pcm.drainTo) this.isDraining = false;
    // A verify read must see the cells, and not the copy that the write left in the buffer.
    const senses = !chosen.isWrite && chosen.cause === Cause.verify;
    this.channel.begin(this.channel.banks[bank], chosen, chosen.isWrite, senses, this.now);
    this.served = undefined;
  }

  private command(bank: RowBank): void {
    const served = bank.current as Waiting;
    this.channel.command(bank, this.now, this.service);
    if (bank.isWrite && served.thenVerify) this.channel.begin(bank, served, false, true, this.now);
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
