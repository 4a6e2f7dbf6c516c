import { NONE } from "../../../hal/geometry.js";
import type { PcmTimingSettings, RowBufferSettings } from "../../settings.js";
import type { Step } from "../step.js";
import { type Break, RunningWrite } from "./running-write.js";

export class RowBank {
  openRow: number = NONE;
  /** Operations that have hit the row since it was opened. */
  hits = 0;
  /** The first cycles for a read and for a write of the open row, and for closing it. */
  readsAt = 0;
  writesAt = 0;
  closesAt = 0;

  /** The operation that the bank has taken on, until its column command. The fields below describe it. */
  current: Step | undefined = undefined;
  /** Zero for a hit. */
  openCycles = 0;
  opensAt = 0;
  /** From when only the bus can keep it waiting. */
  readyAt = 0;

  /** A write that has had its command and that a read may yet interrupt. `current` is then such a read, or nothing. */
  openWrite: Step | undefined = undefined;
  /** When that write's present stretch begins, and whether it has stopped for reads before that. */
  stretchFrom = 0;
  isStopped = false;

  /** `progress` is that write's, and is present where reads may interrupt writes. */
  constructor(readonly progress: RunningWrite | undefined) {}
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
    const { banks, interruptions } = pcm;
    this.banks = Array.from({ length: banks }, () => new RowBank(interruptions && new RunningWrite(interruptions)));
  }

  /** Opens the operation's row. */
  begin(bank: RowBank, step: Step, now: number): void {
    const isHit = bank.openRow === step.row && !step.senses;
    bank.current = step;
    bank.openCycles = isHit ? 0 : this.pcm.readCycles + (bank.openRow === NONE ? 0 : this.buffer.prechargeCycles);
    bank.opensAt = isHit ? now : Math.max(now, bank.closesAt);
    bank.readyAt = Math.max(bank.opensAt + bank.openCycles, step.isWrite ? bank.writesAt : bank.readsAt);
    bank.openRow = step.row;
    bank.hits = isHit ? bank.hits + 1 : 0;
  }

  /** The first cycle for the column command of a bank's current operation. */
  commandAt({ current, readyAt }: RowBank): number {
    const { isWrite } = current as Step;
    return Math.max(readyAt, this.busFreeAt - this.dataDelay(isWrite), isWrite ? 0 : this.readsAt);
  }

  /**
   * Gives that command, which frees the bank to take on another operation. Returns when the data has crossed the bus,
   * or the cells are programmed.
   */
  command(bank: RowBank, now: number): number {
    const step = bank.current as Step;
    const { isWrite } = step;
    const { burstCycles } = this.pcm;
    const { writeToReadCycles, interfaceCycles } = this.buffer;
    const programCycles = isWrite ? step.programCycles : 0;
    step.busAt = now + this.dataDelay(isWrite);
    this.busFreeAt = step.busAt + burstCycles;
    const end = this.busFreeAt + programCycles;
    step.start = bank.openCycles === 0 ? now : bank.opensAt;
    step.ownCycles = bank.openCycles + end - now + interfaceCycles;

    bank.current = undefined;
    bank.closesAt = end;
    if (!isWrite) return end;
    // The next write's command may come early by its own delay, so that its data arrives as the pulse ends.
    bank.writesAt = now + burstCycles + programCycles;
    bank.readsAt = end + writeToReadCycles;
    this.readsAt = this.busFreeAt + writeToReadCycles;
    return end;
  }

  /** Without the interface's time, for which a verify read does not wait. */
  soonestEnd(step: Step, from: number): number {
    const bank = this.banks[step.bank];
    const { isWrite } = step;
    if (step === bank.openWrite) return (bank.progress as RunningWrite).end;
    // An interruption may free a bank sooner than it says.
    const freeAt = bank.progress ? 0 : isWrite ? bank.writesAt : bank.readsAt;
    const commandAt = Math.max(from, step === bank.current ? bank.readyAt : freeAt);
    return commandAt + this.dataDelay(isWrite) + this.pcm.burstCycles + (isWrite ? step.programCycles : 0);
  }

  /** Keeps open the write that has just had its command. */
  keepOpen(bank: RowBank, write: Step, end: number): void {
    bank.openWrite = write;
    bank.stretchFrom = write.start;
    bank.isStopped = false;
    bank.progress?.begin(write.programCycles, end - write.programCycles);
  }

  /** The last cycle at which an open write can be closed without delaying the next write's command. */
  closeDueAt({ progress }: RowBank): number {
    return (progress as RunningWrite).end - this.buffer.writeDelayCycles;
  }

  /** Leaves the bank as if its open write had ended at the break. */
  stopWrite(bank: RowBank, stop: Break): void {
    bank.progress?.stop(stop);
    bank.isStopped = true;
    bank.closesAt = stop.at;
    bank.readsAt = stop.at + this.buffer.writeToReadCycles;
  }

  /** The bank has kept the write's data, so the write needs neither the bus nor its row again. */
  resumeWrite(bank: RowBank, cycle: number): void {
    (bank.progress as RunningWrite).start = cycle;
    bank.stretchFrom = cycle;
  }

  /** Makes the end of the bank's open write final, and returns it. */
  closeWrite(bank: RowBank): number {
    const { end } = bank.progress as RunningWrite;
    bank.writesAt = this.closeDueAt(bank);
    bank.readsAt = end + this.buffer.writeToReadCycles;
    bank.closesAt = end;
    bank.openWrite = undefined;
    return end;
  }

  private dataDelay(isWrite: boolean): number {
    return isWrite ? this.buffer.writeDelayCycles : this.buffer.columnCycles;
  }
}
