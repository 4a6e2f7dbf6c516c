import type { Line } from "../../../firmware/stage.js";
import { GOLDEN_STEP, mix } from "../../../hal/bits.js";
import { DATA_WORDS, LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { Status } from "../../../hal/status.js";
import { formatAddress } from "../../base/units.js";
import { Failure } from "./failure.js";

/** What a scheme promises about a fault, and so what a read of a line that the fault has reached may give. */
export const Promised = { survive: 0, report: 1, nothing: 2 } as const;
export type Promised = (typeof Promised)[keyof typeof Promised];

/** Fills a line with the data that a number stands for. 0 stands for zeros. */
export function fillWithData(line: Int32Array, data: number): void {
  for (let word = 0; word < DATA_WORDS; word++) line[word] = dataWord(data, word);
}

function dataWord(data: number, word: number): number {
  return data === 0 ? 0 : mix((Math.imul(data, DATA_WORDS + 1) + Math.imul(word, GOLDEN_STEP)) | 0);
}

function holds(line: Line, data: number): boolean {
  for (let word = 0; word < DATA_WORDS; word++) if (line[word] !== dataWord(data, word)) return false;
  return true;
}

/** What each line of the host's must read as, and how far faults have excused it. */
export class Shadow {
  checkedReads = 0;
  /** Those of lines that a fault had excused, in part or in full. */
  excusedReads = 0;
  /** Reads outside the promises: those that said so, and those that gave wrong data in silence. */
  reportedReads = 0;
  exposedReads = 0;

  private readonly acknowledged: Int32Array;
  private readonly previous: Int32Array;
  /** The data of a write that was cut or refused, which the line may hold instead; or `NONE`. */
  private readonly attempted: Int32Array;
  /** By line, the data of the writes that a cut has met in flight. */
  private readonly inFlightAtCut = new Map<number, number[]>();
  private readonly promised: Uint8Array;

  constructor(readonly lines: number) {
    this.acknowledged = new Int32Array(lines);
    this.previous = new Int32Array(lines);
    this.attempted = new Int32Array(lines).fill(NONE);
    this.promised = new Uint8Array(lines);
  }

  dataOf(line: number): number {
    return this.acknowledged[line];
  }

  /** Whether a write or a fault has come near the line. */
  isUsed(line: number): boolean {
    return this.acknowledged[line] !== 0 || this.isInDoubt(line) || this.promised[line] !== Promised.survive;
  }

  isInDoubt(line: number): boolean {
    return this.attempted[line] !== NONE || (this.inFlightAtCut.size > 0 && this.inFlightAtCut.has(line));
  }

  /** All that the line may hold, the acknowledged data first. */
  possibleData(line: number): number[] {
    const possible = [this.acknowledged[line]];
    if (!this.isInDoubt(line)) return possible;
    if (this.attempted[line] !== NONE) possible.push(this.attempted[line]);
    return possible.concat(this.inFlightAtCut.get(line) ?? []);
  }

  promisedFor(line: number): Promised {
    return this.promised[line] as Promised;
  }

  /** The line may hold any of these too, of which the first is what the host knows to be acknowledged. */
  reopen(line: number, [acknowledged, ...others]: readonly number[]): void {
    this.inFlightAtCut.set(line, [...new Set([...this.possibleData(line), ...others])]);
    this.acknowledged[line] = acknowledged;
  }

  attempt(line: number, data: number): void {
    this.attempted[line] = data;
  }

  acknowledge(line: number): void {
    this.settle(line, this.attempted[line]);
    this.promised[line] = Promised.survive;
  }

  /** Until the line is written again. */
  excuse(line: number, promised: Promised): void {
    this.promised[line] = Math.max(this.promised[line], promised);
  }

  /** Throws a `Failure` if the read breaks a promise. A line in doubt must from now on keep the data that it shows. */
  check(line: number, status: Status, data: Line): void {
    this.checkedReads++;
    const promised = this.promised[line];
    if (promised !== Promised.survive) this.excusedReads++;
    if (status !== Status.ok) {
      if (promised === Promised.survive) throw this.failure("lostWrites", line, "is uncorrectable");
      this.reportedReads++;
      return;
    }
    if (holds(data, this.acknowledged[line])) {
      this.endDoubt(line);
      return;
    }
    const shown = this.possibleData(line).find((possible) => holds(data, possible));
    if (shown !== undefined) {
      this.settle(line, shown);
    } else if (promised === Promised.nothing) {
      this.exposedReads++;
    } else if (holds(data, this.previous[line]) || holds(data, 0)) {
      throw this.failure("lostWrites", line, "reads as it did before its last acknowledged write");
    } else {
      throw this.failure("silentCorruptions", line, "reads wrong, with status ok");
    }
  }

  private settle(line: number, data: number): void {
    this.previous[line] = this.acknowledged[line];
    this.acknowledged[line] = data;
    this.endDoubt(line);
  }

  private endDoubt(line: number): void {
    this.attempted[line] = NONE;
    if (this.inFlightAtCut.size > 0) this.inFlightAtCut.delete(line);
  }

  private failure(kind: "lostWrites" | "silentCorruptions", line: number, problem: string): Failure {
    return new Failure(kind, `the line at ${formatAddress(line * LINE_BYTES)} ${problem}`);
  }
}
