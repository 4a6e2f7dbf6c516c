import { Cause } from "../../../hal/causes.js";
import type { Cycle } from "../../../hal/clock.js";
import type { Lane } from "../../../hal/dram.js";
import type { Board, BoardCalls, DeviceCalls, FlowCalls, StoreTransfer, TimedCalls } from "../calls.js";
import type { RequestClock } from "../request-clock.js";
import { type Block, Call, IS_WIDE, RECORD_WORDS, WIDE_RECORD_WORDS } from "./format.js";

/** Puts requests, and the calls that the firmware makes for them, on a tape that is timed later or elsewhere. */
export class TapeRecorder implements TimedCalls, FlowCalls, DeviceCalls, BoardCalls {
  readonly flow = this;
  readonly devices = this;
  readonly boards = this;

  private at = 0;

  constructor(
    private readonly clock: RequestClock,
    private block: Block,
    /** Takes the block that is full, and gives the next. */
    private readonly nextBlock: (full: Block) => Block,
  ) {}

  /** `time` and `label` are the host's own. */
  request(isWrite: boolean, time: number, label: number): void {
    this.add(Call.request, Cause.queue, Number(isWrite), time, label, 0);
  }

  /** The request was a write, and the device is read-only. */
  refusal(): void {
    this.add(Call.refusal, Cause.queue, 0, 0, 0, 0);
  }

  /** The tape's last block is the present one. `note` is the host's own. */
  end(note: number): void {
    this.addWide(Call.end, note, 0, 0, 0);
  }

  nextLine(): void {
    this.add(Call.nextLine, Cause.queue, 0, 0, 0, 0);
  }

  spend(cause: Cause, cycles: number, issue: Cycle): void {
    this.add(Call.spend, cause, cycles, 0, issue, 0);
  }

  endChore(): void {
    this.add(Call.endChore, Cause.queue, 0, 0, 0, 0);
  }

  beginOverlap(issue: Cycle): void {
    this.add(Call.beginOverlap, Cause.queue, 0, 0, issue, 0);
  }

  nextTurn(cause: Cause, cycles: number, issue: Cycle): void {
    this.add(Call.nextTurn, cause, cycles, 0, issue, 0);
  }

  endOverlap(idleEnd: Cycle): void {
    this.add(Call.endOverlap, Cause.queue, 0, 0, 0, idleEnd);
  }

  pcmRead(page: number, line: number, cause: Cause, issue: Cycle, idleEnd: Cycle): undefined {
    this.add(Call.pcmRead, cause, page, line, issue, idleEnd);
  }

  pcmWrite(page: number, line: number, cause: Cause, issue: Cycle): undefined {
    this.add(Call.pcmWrite, cause, page, line, issue, 0);
  }

  endWriteEarly(): void {
    this.add(Call.endWriteEarly, Cause.queue, 0, 0, 0, 0);
  }

  pcmReadBack(page: number, line: number, issue: Cycle, idleEnd: Cycle): undefined {
    this.add(Call.pcmReadBack, Cause.verify, page, line, issue, idleEnd);
  }

  dramRead(address: number, words: number, cause: Cause, issue: Cycle, idleEnd: Cycle): undefined {
    this.add(Call.dramRead, cause, address, words, issue, idleEnd);
  }

  dramWrite(address: number, words: number, cause: Cause, issue: Cycle, lane: Lane | undefined): undefined {
    this.add(lane === undefined ? Call.dramBarrier : Call.dramWrite, cause, address, words, issue, lane ?? 0);
  }

  save(transfer: StoreTransfer): undefined {
    this.addTransfer(Call.save, transfer);
  }

  load(transfer: StoreTransfer): undefined {
    this.addTransfer(Call.load, transfer);
  }

  await({ number }: Board, entry: number, issue: Cycle): void {
    this.add(Call.await, Cause.queue, number, entry, issue, 0);
  }

  release({ number }: Board, entry: number, issue: Cycle): void {
    this.add(Call.release, Cause.queue, number, entry, issue, 0);
  }

  private addTransfer(call: Call, transfer: StoreTransfer): void {
    const { dramAddress, storeAddress, lines, cycles, cause, issue, idleEnd, lane } = transfer;
    this.add(Call.transfer, cause, dramAddress, storeAddress, lines, lane ?? Number.NaN);
    this.add(call, cause, cycles, 0, issue, idleEnd);
  }

  private add(call: Call, cause: Cause, first: number, second: number, third: number, fourth: number): void {
    const head = call | (cause << 8) | (this.clock.chore << 24);
    const { words } = this.block;
    if ((first | 0) === first && (second | 0) === second && (third | 0) === third && (fourth | 0) === fourth) {
      const { at } = this;
      words[at] = head;
      words[at + 1] = first;
      words[at + 2] = second;
      words[at + 3] = third;
      words[at + 4] = fourth;
      this.at = at + RECORD_WORDS;
    } else {
      this.addWide(head, first, second, third, fourth);
    }
    if (this.at + WIDE_RECORD_WORDS >= words.length) this.endBlock();
  }

  private addWide(head: number, first: number, second: number, third: number, fourth: number): void {
    const { words, doubles } = this.block;
    const fields = (this.at + RECORD_WORDS) >> 1;
    words[this.at] = head | IS_WIDE;
    doubles[fields] = first;
    doubles[fields + 1] = second;
    doubles[fields + 2] = third;
    doubles[fields + 3] = fourth;
    this.at += WIDE_RECORD_WORDS;
  }

  private endBlock(): void {
    this.block.words[this.at] = Call.endOfBlock;
    this.block = this.nextBlock(this.block);
    this.at = 0;
  }
}
