import type { Cause } from "../../../hal/causes.js";
import type { Chore } from "../../../hal/clock.js";
import type { Lane } from "../../../hal/dram.js";
import type { Board, StoreTransfer } from "../calls.js";
import type { RequestClock } from "../request-clock.js";
import type { Timing } from "../timing.js";
import { type Block, Call, IS_WIDE, RECORD_WORDS, WIDE_RECORD_WORDS } from "./format.js";

export interface TapeHost {
  /** Ends the request before, if there is one, and begins this one. */
  begin(isWrite: boolean, time: number, label: number): void;
  end(note: number): void;
}

/** Makes the calls of a tape on a timing. */
export class TapePlayer {
  private place = { dramAddress: 0, storeAddress: 0, lines: 0, lane: undefined as Lane | undefined };

  constructor(
    private readonly clock: RequestClock,
    private readonly boards: readonly Board[],
    private readonly host: TapeHost,
  ) {}

  /** Returns false if the tape has ended. */
  play({ words, doubles }: Block): boolean {
    const { clock } = this;
    const { flow, devices, boards } = clock.timing as Timing;
    for (let at = 0; ; at += RECORD_WORDS) {
      const head = words[at];
      const cause = ((head >> 8) & 0xff) as Cause;
      let first = words[at + 1];
      let second = words[at + 2];
      let issue = words[at + 3];
      let last = words[at + 4];
      if (head & IS_WIDE) {
        const fields = (at + RECORD_WORDS) >> 1;
        first = doubles[fields];
        second = doubles[fields + 1];
        issue = doubles[fields + 2];
        last = doubles[fields + 3];
        at += WIDE_RECORD_WORDS - RECORD_WORDS;
      }
      clock.chore = (head >> 24) as Chore;
      switch (head & 0xff) {
        case Call.request:
          this.host.begin(first === 1, second, issue);
          break;
        case Call.spend:
          flow.spend(cause, first, issue);
          break;
        case Call.pcmRead:
          devices.pcmRead(first | 0, second | 0, cause, issue, last);
          break;
        case Call.dramWrite:
          devices.dramWrite(first, second | 0, cause, issue, last);
          break;
        case Call.dramBarrier:
          devices.dramWrite(first, second | 0, cause, issue, undefined);
          break;
        case Call.pcmWrite:
          devices.pcmWrite(first | 0, second | 0, cause, issue);
          break;
        case Call.pcmReadBack:
          devices.pcmReadBack(first | 0, second | 0, issue, last);
          break;
        case Call.await:
          boards.await(this.boards[first | 0], second | 0, issue);
          break;
        case Call.release:
          boards.release(this.boards[first | 0], second | 0, issue);
          break;
        case Call.dramRead:
          devices.dramRead(first, second | 0, cause, issue, last);
          break;
        case Call.nextLine:
          flow.nextLine();
          break;
        case Call.beginOverlap:
          flow.beginOverlap(issue);
          break;
        case Call.nextTurn:
          flow.nextTurn(cause, first, issue);
          break;
        case Call.endOverlap:
          flow.endOverlap(last);
          break;
        case Call.endChore:
          flow.endChore();
          break;
        case Call.endWriteEarly:
          devices.endWriteEarly();
          break;
        case Call.transfer:
          this.place = { dramAddress: first, storeAddress: second, lines: issue | 0, lane: laneOf(last) };
          break;
        case Call.save:
          devices.save(this.transferOf(first, cause, issue, last));
          break;
        case Call.load:
          devices.load(this.transferOf(first, cause, issue, last));
          break;
        case Call.refusal:
          clock.access.kind = "refusedWrite";
          break;
        case Call.endOfBlock:
          return true;
        default:
          this.host.end(first);
          return false;
      }
    }
  }

  private transferOf(cycles: number, cause: Cause, issue: number, idleEnd: number): StoreTransfer {
    const { dramAddress, storeAddress, lines, lane } = this.place;
    return { dramAddress, storeAddress, lines, cycles, cause, issue, idleEnd, lane };
  }
}

function laneOf(field: number): Lane | undefined {
  return Number.isNaN(field) ? undefined : field;
}
