import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import { NONE } from "../../hal/geometry.js";
import type { PcmTimingSettings } from "../settings.js";
import type { Access, AccessKind } from "./access.js";
import { BankMap } from "./bank-map.js";
import { DueTimes, NEVER } from "./due-times.js";
import { OpenWrites } from "./open-writes.js";
import { PcmChannel } from "./pcm-channel.js";
import { type BankWatcher, type BreakListener, type ChannelTiming, waitingCause } from "./pcm-timing.js";
import { Posted } from "./posted.js";
import { QueuePlaces } from "./queue-places.js";
import type { RequestClock } from "./request-clock.js";

/**
 * Orders the work of PCM banks that have no row buffers. Reads book their bank at once. Posted work books it only
 * when time has passed its turn with no read in the way, or when the queue is so full that it must drain. Where reads
 * may interrupt writes, a write stays open until time has passed its end, or something has to wait for that end.
 */
export class PcmScheduler implements ChannelTiming {
  readonly rowCounts = undefined;
  blockedUntil = 0;

  /** Whether the line that is being served has entered the read queue. */
  private holdsReadPlace = false;
  /** When all the posted work that has been booked is done. */
  private postedDoneAt = 0;

  private readonly channel: PcmChannel;
  private readonly map: BankMap;
  private readonly readPlaces: QueuePlaces;
  private readonly places: QueuePlaces;
  private readonly unused: Posted[];
  /** By bank: its posted work in order of readiness, and the first entry's `notBefore` or an open write's end. */
  private readonly firstPosted: (Posted | undefined)[];
  private readonly due: DueTimes;
  private readonly openWrites: OpenWrites | undefined;
  private lastPosted: Posted | undefined = undefined;

  constructor(
    private readonly settings: PcmTimingSettings,
    private readonly clock: RequestClock,
  ) {
    this.channel = new PcmChannel(settings);
    this.map = new BankMap(settings);
    this.readPlaces = new QueuePlaces(settings.readQueue);
    this.places = new QueuePlaces(settings.writeQueue);
    this.unused = Array.from({ length: settings.writeQueue }, () => new Posted());
    this.firstPosted = new Array(settings.banks).fill(undefined);
    this.due = new DueTimes(settings.banks);
    this.openWrites = settings.interruptions && new OpenWrites(settings, settings.interruptions, this.channel);
  }

  admit(kind: AccessKind, ready: number): number {
    const arrival = Math.max(ready, this.blockedUntil, kind === "read" ? this.readPlaces.earliest : 0);
    this.advanceTo(arrival);
    return arrival;
  }

  roomForLine(): number {
    return this.clock.access.kind === "read" ? this.readPlaces.earliest : this.blockedUntil;
  }

  /** A line that was read keeps a place in the queue until its data arrives. */
  endLine(): void {
    const { access, now } = this.clock;
    if (access.kind === "read") this.readPlaces.keepUntil(access.arrival + now);
  }

  enterReadQueue(issue: Cycle): Cycle {
    const { access, chore } = this.clock;
    if (access.kind !== "read" || chore !== NONE) return issue;
    this.holdsReadPlace = true;
    this.blockedUntil = Math.max(this.blockedUntil, this.readPlaces.earliest);
    return Math.max(issue, this.readPlaces.earliest - access.arrival);
  }

  leaveReadQueue(): void {
    if (this.holdsReadPlace) this.endLine();
    this.holdsReadPlace = false;
  }

  /** A read's time is final as soon as it is booked. */
  delayOf(): number {
    return 0;
  }

  read(page: number, line: number, cause: Cause, issue: Cycle): Cycle {
    if (this.clock.chore !== NONE) return this.post(page, line, false, cause, issue);
    const access = this.clock.access;
    const bank = this.map.bankOf(page, line);
    // Posted work cannot know of a read that the controller is still looking up, so it does not yield to one.
    this.advanceBank(bank, access.arrival + issue);
    if (this.openWrites?.has(bank)) this.interrupt(this.openWrites, bank, page, line, access.arrival + issue);
    const done = this.channel.read(bank, access.arrival + issue) - access.arrival;
    chargeOperation(access, cause, done, this.channel.idleReadCycles);
    return done;
  }

  readBack(page: number, line: number, issue: Cycle): Cycle {
    const last = this.lastPosted;
    if (last?.isWrite && !last.thenVerify && last.page === page && last.line === line) {
      last.thenVerify = true;
      return issue;
    }
    return this.post(page, line, false, Cause.verify, issue);
  }

  post(page: number, line: number, isWrite: boolean, cause: Cause, issue: Cycle, onBreak?: BreakListener): Cycle {
    this.drainIfFull();
    const access = this.clock.access;
    if (this.openWrites) this.closeForPlace(this.openWrites);
    const placeFreeAt = this.places.take();
    this.blockedUntil = Math.max(this.blockedUntil, placeFreeAt);

    const posted = this.unused.pop() as Posted;
    posted.page = page;
    posted.line = line;
    posted.isWrite = isWrite;
    posted.thenVerify = false;
    posted.cause = cause;
    posted.onBreak = onBreak;
    posted.ready = Math.max(access.arrival + issue, placeFreeAt);
    posted.access = this.clock.chore === NONE ? access : undefined;
    if (posted.access) access.unfinishedParts++;
    this.enqueue(this.map.bankOf(page, line), posted);
    return this.clock.charge(waitingCause(cause), posted.ready - access.arrival);
  }

  finish(): number {
    this.drain(0);
    return this.postedDoneAt;
  }

  watchBanks(watcher: BankWatcher): void {
    this.channel.watcher = watcher;
  }

  unsettledFrom(): number {
    return Math.min(this.clock.access.arrival, this.openWrites?.firstStart ?? NEVER);
  }

  /** Books the posted work that starts before `cycle`. */
  advanceTo(cycle: number): void {
    this.drainIfFull();
    if (this.due.of(this.due.firstBank) >= cycle) return;
    for (let bank = 0; bank < this.settings.banks; bank++) this.advanceBank(bank, cycle);
  }

  /** Books posted work, earliest first, until only `left` entries wait. No read interrupts any of it. */
  private drain(left: number): void {
    const { openWrites } = this;
    if (openWrites) {
      for (let bank = 0; bank < this.settings.banks; bank++) if (openWrites.has(bank)) this.close(openWrites, bank);
    }
    while (this.waiting > left) this.step(this.due.firstBank, NEVER);
  }

  private advanceBank(bank: number, cycle: number): void {
    while (this.due.of(bank) < cycle) this.step(bank, cycle);
  }

  private get waiting(): number {
    return this.settings.writeQueue - this.unused.length - (this.openWrites?.withoutVerify ?? 0);
  }

  private drainIfFull(): void {
    if (this.waiting >= this.settings.drainFrom) this.drain(this.settings.drainTo);
  }

  private enqueue(bank: number, posted: Posted): void {
    let before: Posted | undefined;
    let after = this.firstPosted[bank];
    for (; after && after.ready <= posted.ready; after = after.next) before = after;
    posted.next = after;
    posted.notBefore = posted.ready;
    this.lastPosted = posted;
    if (before) {
      before.next = posted;
      return;
    }
    this.firstPosted[bank] = posted;
    if (this.openWrites?.has(bank)) return;
    this.postpone(bank, this.channel.firstStart(bank, posted.isWrite, posted.ready));
  }

  /** Books the bank's next posted operation, unless reads have pushed its start to `limit` or later. */
  private step(bank: number, limit: number): void {
    const { openWrites } = this;
    if (openWrites?.has(bank)) {
      this.close(openWrites, bank);
      return;
    }
    const posted = this.firstPosted[bank] as Posted;
    const { isWrite } = posted;
    const start = this.channel.firstStart(bank, isWrite, this.due.of(bank));
    if (start >= limit) {
      this.postpone(bank, start);
      return;
    }
    if (posted === this.lastPosted) this.lastPosted = undefined;
    if (openWrites && isWrite && limit !== NEVER) {
      this.firstPosted[bank] = posted.next;
      openWrites.open(bank, posted, start);
      this.due.set(bank, openWrites.endOf(bank));
      return;
    }
    const done = isWrite ? this.channel.write(bank, start) : this.channel.read(bank, start);
    this.complete(bank, posted, done);
    this.postpone(bank, isWrite ? done : start);
  }

  /** The bank's first entry has had its write or its read booked. */
  private complete(bank: number, posted: Posted, done: number): void {
    const { isWrite, access } = posted;
    if (access) {
      const idleCycles = isWrite ? this.channel.idleWriteCycles : this.channel.idleReadCycles;
      chargeOperation(access, posted.cause, done - access.arrival, idleCycles);
    }
    if (isWrite && posted.thenVerify) {
      posted.isWrite = false;
      posted.cause = Cause.verify;
    } else {
      this.firstPosted[bank] = posted.next;
      this.unused.push(posted);
      this.places.giveBack(done);
      this.postedDoneAt = Math.max(this.postedDoneAt, done);
      if (access) this.clock.finishPart(access);
    }
  }

  private interrupt(openWrites: OpenWrites, bank: number, page: number, line: number, cycle: number): void {
    if (openWrites.makeWay(bank, page, line, cycle)) this.due.set(bank, openWrites.endOf(bank));
    else this.close(openWrites, bank);
  }

  /** An entry that finds the queue full waits for a place, and no read may put off the write that frees it. */
  private closeForPlace(openWrites: OpenWrites): void {
    const freeAt = this.places.areAllOut ? NEVER : this.places.earliest;
    const bank = freeAt > this.clock.access.arrival ? openWrites.firstToLeave(freeAt) : NONE;
    if (bank !== NONE) this.close(openWrites, bank);
  }

  private close(openWrites: OpenWrites, bank: number): void {
    const done = openWrites.endOf(bank);
    const posted = openWrites.close(bank);
    posted.next = this.firstPosted[bank];
    this.firstPosted[bank] = posted;
    this.complete(bank, posted, done);
    this.postpone(bank, done);
  }

  private postpone(bank: number, cycle: number): void {
    const first = this.firstPosted[bank];
    if (first && cycle > first.notBefore) first.notBefore = cycle;
    this.due.set(bank, first ? first.notBefore : NEVER);
  }
}

function chargeOperation(access: Access, cause: Cause, done: Cycle, idleCycles: number): void {
  access.extend(waitingCause(cause), done - idleCycles);
  access.extend(cause, done);
}
