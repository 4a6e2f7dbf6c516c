import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import { NONE } from "../../hal/geometry.js";
import type { PcmTimingSettings, RowBufferSettings } from "../settings.js";
import type { Access, AccessKind } from "./access.js";
import { BankMap } from "./bank-map.js";
import {
  type BankWatcher,
  type BreakListener,
  type ChannelTiming,
  type RowCounts,
  waitingCause,
} from "./pcm-timing.js";
import type { RequestClock } from "./request-clock.js";
import { RowArbiter } from "./row-arbiter.js";
import type { Service } from "./row-channel.js";
import { Waiting } from "./waiting.js";

const NEVER = Number.POSITIVE_INFINITY;

/**
 * Times a PCM that has row buffers. A later hit may overtake a read, so a read's time is not known when the
 * firmware asks for it. The firmware goes on as after a hit on an idle device, and the access stays open until the
 * read has had its turn and the rest of its time has been charged.
 */
export class RowScheduler implements ChannelTiming {
  readonly rowCounts: RowCounts = { hits: 0, misses: 0 };
  blockedUntil = 0;

  private readonly map: BankMap;
  private readonly arbiter: RowArbiter;
  /** Plays the queues ahead for a forecast. */
  private readonly rehearsal: RowArbiter;
  private readonly unused: Waiting[];
  private unusedCount: number;
  private readonly hitCycles: number;
  private postedDoneAt = 0;
  private watcher: BankWatcher | undefined = undefined;

  constructor(
    private readonly pcm: PcmTimingSettings,
    private readonly buffer: RowBufferSettings,
    private readonly clock: RequestClock,
  ) {
    this.map = new BankMap(pcm);
    this.arbiter = new RowArbiter(pcm, buffer, (write, start, { kind, at }) => {
      if (kind !== "joins") this.watcher?.(write.bank, true, start, at);
      write.onBreak?.(kind);
    });
    this.rehearsal = new RowArbiter(pcm, buffer);
    // A bank holds up to two: an open write, and the read for which it has stopped.
    this.unusedCount = pcm.readQueue + pcm.writeQueue + 2 * pcm.banks;
    this.unused = Array.from({ length: this.unusedCount }, () => new Waiting());
    this.hitCycles = buffer.columnCycles + pcm.burstCycles + buffer.interfaceCycles;
  }

  admit(kind: AccessKind, ready: number): number {
    this.advanceTo(ready);
    return Math.max(ready, this.makeRoom(kind !== "read"));
  }

  advanceTo(cycle: number): void {
    while (this.step(cycle, false));
    // A write that was held back cannot start before the request that ends the wait.
    this.arbiter.now = Math.max(this.arbiter.now, cycle);
  }

  roomForLine(): number {
    return this.makeRoom(this.clock.access.kind !== "read");
  }

  /** A read gives up its place when its bank takes it, so there is nothing to hold. */
  endLine(): void {}

  leaveReadQueue(): void {}

  /** Each read waits for a place by itself. */
  enterReadQueue(issue: Cycle): Cycle {
    return issue;
  }

  read(page: number, line: number, cause: Cause, issue: Cycle): Cycle {
    if (this.clock.chore !== NONE) return this.post(page, line, false, cause, issue);
    const { access } = this.clock;
    const soonest = this.enqueue(page, line, false, false, cause, issue) + this.hitCycles;
    access.waitingReads++;
    access.forecaster = this;
    access.dataAt = Math.max(access.dataAt, soonest);
    return this.clock.charge(cause, soonest);
  }

  readBack(page: number, line: number, issue: Cycle): Cycle {
    const { entries, count } = this.arbiter.posted;
    for (let index = count - 1; index >= 0; index--) {
      const write = entries[index];
      if (!write.isWrite || write.thenVerify || write.page !== page || write.line !== line) continue;
      write.thenVerify = true;
      return issue;
    }
    return this.post(page, line, false, Cause.verify, issue);
  }

  post(page: number, line: number, isWrite: boolean, cause: Cause, issue: Cycle, onBreak?: BreakListener): Cycle {
    return this.enqueue(page, line, true, isWrite, cause, issue, onBreak);
  }

  finish(): number {
    while (this.step(NEVER, true));
    return this.postedDoneAt;
  }

  watchBanks(watcher: BankWatcher): void {
    this.watcher = watcher;
  }

  unsettledFrom(): number {
    return Math.min(this.clock.access.arrival, this.arbiter.firstOpening);
  }

  delayOf(access: Access): number {
    const { rehearsal } = this;
    let left = this.pcm.channels === 1 ? access.waitingReads : this.arbiter.readsOf(access);
    if (left === 0) return 0;
    rehearsal.copyFrom(this.arbiter);
    let dataAt = access.dataAt;
    while (left > 0) {
      rehearsal.step(NEVER, false);
      const { served } = rehearsal;
      if (served?.access !== access || served.isPosted) continue;
      dataAt = Math.max(dataAt, this.doneAt(rehearsal.service) - access.arrival);
      left--;
    }
    return dataAt - access.dataAt;
  }

  /** Returns when the queue took the operation. */
  private enqueue(
    page: number,
    line: number,
    isPosted: boolean,
    isWrite: boolean,
    cause: Cause,
    issue: Cycle,
    onBreak?: BreakListener,
  ): Cycle {
    const { access, chore } = this.clock;
    const ready = Math.max(access.arrival + issue, this.makeRoom(isPosted));
    const waiting = this.unused[--this.unusedCount];
    waiting.page = page;
    waiting.line = line;
    waiting.bank = this.map.bankOf(page, line);
    waiting.row = this.map.rowOf(page, line);
    waiting.isPosted = isPosted;
    waiting.isWrite = isWrite;
    waiting.thenVerify = false;
    waiting.cause = cause;
    waiting.onBreak = onBreak;
    waiting.ready = ready;
    waiting.access = chore === NONE ? access : undefined;
    if (waiting.access) access.unfinishedParts++;
    this.arbiter.add(waiting);
    return this.clock.charge(waitingCause(cause), ready - access.arrival);
  }

  /** Lets time pass until a queue takes another entry, and returns when. The write queue takes none in a drain. */
  private makeRoom(isPosted: boolean): number {
    const { arbiter } = this;
    while (isPosted ? arbiter.isDraining : arbiter.reads.isFull) {
      this.step(NEVER, false);
      this.blockedUntil = arbiter.now;
    }
    return this.blockedUntil;
  }

  /** Returns false if nothing happens before `limit`. Each operation that a bank performs passes through here once. */
  private step(limit: number, flushes: boolean): boolean {
    if (!this.arbiter.step(limit, flushes)) return false;
    const { served, service } = this.arbiter;
    if (!served) return true;
    this.watcher?.(served.bank, service.isWrite, service.start, service.end);
    if (service.isHit) this.rowCounts.hits++;
    else this.rowCounts.misses++;
    const { access } = served;
    if (access) this.charge(access, served, service);
    if (service.isWrite && served.thenVerify) return true;

    if (served.isPosted) this.postedDoneAt = Math.max(this.postedDoneAt, this.doneAt(service));
    this.unused[this.unusedCount++] = served;
    if (access) this.clock.finishPart(access);
    return true;
  }

  private charge(access: Access, served: Waiting, service: Service): void {
    const cause = served.isWrite && !service.isWrite ? Cause.verify : served.cause;
    const done = this.doneAt(service) - access.arrival;
    let until = done;
    let ownCycles = service.ownCycles + this.buffer.interfaceCycles;
    if (!served.isPosted) {
      access.waitingReads--;
      ownCycles -= this.hitCycles;
      // What the firmware did with the data, such as decoding it, comes as much later as the data does.
      if (access.kind === "read") until = access.latency + done - access.dataAt;
      access.dataAt = Math.max(access.dataAt, done);
    }
    access.extend(waitingCause(cause), until - ownCycles);
    access.extend(cause, until);
  }

  private doneAt(service: Service): number {
    return service.end + this.buffer.interfaceCycles;
  }
}
