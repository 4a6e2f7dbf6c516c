import type { Cells } from "../../../hal/geometry.js";
import type { Monitor } from "../../../hal/monitor.js";
import { Part } from "../../../hal/pcm.js";
import { Decoded, type LineCode, Repair } from "./line-code.js";

const MOST_ROUNDS = 10_000;

/** A user's code may come from JavaScript, where a forgotten `return` would pass for a clean read. */
export class CheckedCode implements LineCode {
  readonly part: LineCode["part"];
  readonly readsOld: LineCode["readsOld"];
  readonly retries: LineCode["retries"];
  readonly maxRepairs: LineCode["maxRepairs"];
  readonly accepts: LineCode["accepts"];
  readonly repair: LineCode["repair"];

  constructor(
    private readonly code: LineCode,
    private readonly monitor: Monitor,
  ) {
    const problem = problemWith(code);
    if (problem) monitor.halt(`the line code ${problem}`);
    this.part = code.part;
    this.readsOld = code.readsOld;
    this.retries = code.retries;
    this.maxRepairs = code.maxRepairs;
    this.accepts = code.accepts && this.checkedAccepts;
    this.repair = code.repair && this.checkedRepair;
  }

  encode(cells: Cells, old: Cells): void {
    this.code.encode(cells, old);
  }

  decode(cells: Cells): Decoded {
    const answer = this.code.decode(cells);
    return isUpTo(answer, Decoded.unchecked) ? answer : this.refuse("decode", "a member of Decoded", answer);
  }

  private checkedAccepts(written: Cells, readBack: Cells): boolean {
    const answer = this.code.accepts?.(written, readBack);
    return typeof answer === "boolean" ? answer : this.refuse("accepts", "a boolean", answer);
  }

  private checkedRepair(written: Cells, readBack: Cells, round: number, data: Int32Array): Repair {
    const answer = this.code.repair?.(written, readBack, round, data);
    return isUpTo(answer, Repair.allCells) ? answer : this.refuse("repair", "a member of Repair", answer);
  }

  private refuse(method: string, expected: string, answer: unknown): never {
    return this.monitor.halt(`${method} must return ${expected}, not ${String(answer)}`);
  }
}

function isUpTo(value: unknown, most: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= most;
}

function problemWith(code: LineCode | undefined): string | undefined {
  if (typeof code !== "object" || code === null) return `must be an object, not ${String(code)}`;
  for (const method of ["encode", "decode"] as const) {
    if (typeof code[method] !== "function") return `has no method ${method}`;
  }
  for (const method of ["accepts", "repair"] as const) {
    if (code[method] !== undefined && typeof code[method] !== "function") return `has a ${method} that is no method`;
  }
  for (const count of ["retries", "maxRepairs"] as const) {
    if (!isUpTo(code[count] ?? 0, MOST_ROUNDS)) return `needs ${count} from 0 to ${MOST_ROUNDS}, not ${code[count]}`;
  }
  const { part = Part.both } = code;
  return part === Part.both || part === Part.data ? undefined : "needs a part that is Part.data or Part.both";
}
