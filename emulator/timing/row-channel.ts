import { NONE } from "../../hal/geometry.js";
import type { PcmTimingSettings, RowBufferSettings } from "../settings.js";
import { type Break, RunningWrite } from "./running-write.js";
import type { Waiting } from "./waiting.js";

export class RowBank {
  openRow: number = NONE;
  /** Operations that have hit the row since it was opened. */
  hits = 0;
  /** The first cycles for a read and for a write of the open row, and for closing it. */
  readsAt = 0;
  writesAt = 0;
  closesAt = 0;

  /** The operation that the bank has taken on, until its column command. The fields below describe it. */
  current: Waiting | undefined = undefined;
  isWrite = false;
  /** Zero for a hit. */
  openCycles = 0;
  opensAt = 0;
  /** From when only the bus can keep it waiting. */
  readyAt = 0;

  /** A write that has had its command and that a read may yet interrupt. `current` is then such a read, or nothing. */
  openWrite: Waiting | undefined = undefined;
  /** That write's service so far: it starts where its present stretch does. */
  readonly writeService = new Service();

  /** `progress` is that write's, and is present where reads may interrupt writes. */
  constructor(readonly progress: RunningWrite | undefined) {}

  copyFrom(other: RowBank): void {
    this.openRow = other.openRow;
    this.hits = other.hits;
    this.readsAt = other.readsAt;
    this.writesAt = other.writesAt;
    this.closesAt = other.closesAt;
    this.current = other.current;
    this.isWrite = other.isWrite;
    this.openCycles = other.openCycles;
    this.opensAt = other.opensAt;
    this.readyAt = other.readyAt;
    this.openWrite = other.openWrite;
    if (!other.openWrite) return;
    this.writeService.copyFrom(other.writeService);
    this.progress?.copyFrom(other.progress as RunningWrite);
  }
}

/** What became of one operation on a bank. */
export class Service {
  /** When the bank began, and when it was done: the data had crossed the bus, or the cells were programmed. */
  start = 0;
  end = 0;
  /** The part of that time which the operation would also take on an idle device. */
  ownCycles = 0;
  isWrite = false;
  isHit = false;

  copyFrom(other: Service): void {
    this.start = other.start;
    this.end = other.end;
    this.ownCycles = other.ownCycles;
    this.isWrite = other.isWrite;
    this.isHit = other.isHit;
  }
}

/** PCM banks with an open row each, and the bus that they share. Writes go through to the cells. */
export class RowChannel {
  readonly banks: RowBank[];

  private busFreeAt = 0;
  /** The first cycle for a read of any bank, once the bus has turned round after a write. */
  private readsAt = 0;

  constructor(
    private readonly pcm: PcmTimingSettings,
    private readonly buffer: RowBufferSettings,
  ) {
    const { banks, interruptions, writeCycles } = pcm;
    this.banks = Array.from(
      { length: banks },
      () => new RowBank(interruptions && new RunningWrite(interruptions, writeCycles)),
    );
  }

  /** Opens the operation's row. With `senses`, it is read from the cells again even if it is open. */
  begin(bank: RowBank, operation: Waiting, isWrite: boolean, senses: boolean, now: number): void {
    const isHit = bank.openRow === operation.row && !senses;
    bank.current = operation;
    bank.isWrite = isWrite;
    bank.openCycles = isHit ? 0 : this.pcm.readCycles + (bank.openRow === NONE ? 0 : this.buffer.prechargeCycles);
    bank.opensAt = isHit ? now : Math.max(now, bank.closesAt);
    bank.readyAt = Math.max(bank.opensAt + bank.openCycles, isWrite ? bank.writesAt : bank.readsAt);
    bank.openRow = operation.row;
    bank.hits = isHit ? bank.hits + 1 : 0;
  }

  /** The first cycle for the column command of a bank's current operation. */
  commandAt({ isWrite, readyAt }: RowBank): number {
    return Math.max(readyAt, this.busFreeAt - this.dataDelay(isWrite), isWrite ? 0 : this.readsAt);
  }

  /** Gives that command, which frees the bank to take on another operation. */
  command(bank: RowBank, now: number, service: Service): void {
    const { isWrite, openCycles } = bank;
    const { burstCycles, writeCycles } = this.pcm;
    const { writeToReadCycles } = this.buffer;
    const programCycles = isWrite ? writeCycles : 0;
    this.busFreeAt = now + this.dataDelay(isWrite) + burstCycles;

    service.isWrite = isWrite;
    service.isHit = openCycles === 0;
    service.start = service.isHit ? now : bank.opensAt;
    service.end = this.busFreeAt + programCycles;
    service.ownCycles = openCycles + service.end - now;

    bank.current = undefined;
    bank.closesAt = service.end;
    if (!isWrite) return;
    // The next write's command may come early by its own delay, so that its data arrives as the pulse ends.
    bank.writesAt = now + burstCycles + programCycles;
    bank.readsAt = service.end + writeToReadCycles;
    this.readsAt = this.busFreeAt + writeToReadCycles;
  }

  /** Keeps open the write that has just had its command. */
  keepOpen(bank: RowBank, write: Waiting, service: Service): void {
    bank.openWrite = write;
    bank.writeService.copyFrom(service);
    bank.progress?.begin(write.page, write.line, service.end - this.pcm.writeCycles);
  }

  /** The last cycle at which an open write can be closed without delaying the next write's command. */
  closeDueAt({ progress }: RowBank): number {
    return (progress as RunningWrite).end - this.buffer.writeDelayCycles;
  }

  /** Leaves the bank as if its open write had ended at the break. */
  stopWrite(bank: RowBank, stop: Break): void {
    bank.progress?.stop(stop);
    if (stop.kind === "joins") return;
    bank.closesAt = stop.at;
    bank.readsAt = stop.at + this.buffer.writeToReadCycles;
  }

  /** The bank has kept the write's data, so the write needs neither the bus nor its row again. */
  resumeWrite(bank: RowBank, cycle: number): void {
    (bank.progress as RunningWrite).start = cycle;
    bank.writeService.start = cycle;
  }

  /** Makes the end of the bank's open write final. */
  closeWrite(bank: RowBank, service: Service): void {
    service.copyFrom(bank.writeService);
    service.end = (bank.progress as RunningWrite).end;
    bank.writesAt = this.closeDueAt(bank);
    bank.readsAt = service.end + this.buffer.writeToReadCycles;
    bank.closesAt = service.end;
    bank.openWrite = undefined;
  }

  copyFrom(other: RowChannel): void {
    for (let bank = 0; bank < this.banks.length; bank++) this.banks[bank].copyFrom(other.banks[bank]);
    this.busFreeAt = other.busFreeAt;
    this.readsAt = other.readsAt;
  }

  private dataDelay(isWrite: boolean): number {
    return isWrite ? this.buffer.writeDelayCycles : this.buffer.columnCycles;
  }
}
