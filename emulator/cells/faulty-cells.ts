import { CELL_WORDS, type Cells, DATA_WORDS } from "../../hal/geometry.js";
import { Part } from "../../hal/pcm.js";
import type { CellArray } from "./cell-array.js";
import type { CellStore } from "./cell-store.js";
import { DATA_CELLS } from "./wear.js";

/** A physical line. */
export interface Spot {
  readonly page: number;
  readonly line: number;
}

/** A fault that waits for an operation: on one line, or on any if `spot` is undefined, after `skip` others. */
interface Trap {
  readonly spot: Spot | undefined;
  skip: number;
  readonly cells: readonly number[];
}

interface DyingCell extends Spot {
  readonly cell: number;
  readonly value: number | undefined;
}

/** Injects the faults that happen during an operation. It sits before the chips, and reaches the cells behind them. */
export class FaultyCells implements CellStore {
  /** Told just before a read is flipped. */
  onReadFlip: ((spot: Spot, cells: readonly number[]) => void) | undefined = undefined;
  /** Told just before a write reaches the cells, or is lost. */
  onWrite: ((spot: Spot, isLost: boolean) => void) | undefined = undefined;

  /** Present during an inspection. `written` has the lines that the firmware takes itself to have written. */
  private probe: { onRead(page: number, line: number): void; written: Map<string, Cells> } | undefined = undefined;
  private readFlips: Trap[] = [];
  private failedWrites: Trap[] = [];
  private dying: DyingCell[] = [];
  private readonly held = new Int32Array(CELL_WORDS);

  constructor(
    private readonly chips: CellStore,
    readonly array: CellArray,
  ) {}

  read(page: number, line: number, into: Cells): void {
    this.chips.read(page, line, into);
    if (this.probe) {
      if (this.probe.written.size > 0) into.set(this.probe.written.get(`${page},${line}`) ?? into);
      this.probe.onRead(page, line);
      return;
    }
    const trap = this.readFlips.length > 0 ? spring(this.readFlips, page, line) : undefined;
    if (!trap) return;
    this.onReadFlip?.({ page, line }, trap.cells);
    for (const cell of trap.cells) into[cell >> 5] ^= 1 << cell;
  }

  program(page: number, line: number, from: Cells, part: Part): void {
    if (this.probe) {
      this.programCopy(this.probe.written, page, line, from, part);
      return;
    }
    const isLost = this.failedWrites.length > 0 && spring(this.failedWrites, page, line) !== undefined;
    this.onWrite?.({ page, line }, isLost);
    if (isLost) return;
    this.chips.program(page, line, from, part);
    if (this.dying.length > 0) this.killProgrammed(page, line, part);
  }

  remember(page: number, line: number): () => void {
    return this.chips.remember?.(page, line) as () => void;
  }

  /** Runs `look` with `onRead` told of each read. No trap springs, and no write reaches the cells or outlasts it. */
  inspect<Result>(onRead: (page: number, line: number) => void, look: () => Result): Result {
    this.probe = { onRead, written: new Map() };
    try {
      return look();
    } finally {
      this.probe = undefined;
    }
  }

  flipOnRead(spot: Spot | undefined, skip: number, cells: readonly number[]): void {
    this.readFlips.push({ spot, skip, cells });
  }

  failWrite(spot: Spot | undefined, skip: number): void {
    this.failedWrites.push({ spot, skip, cells: [] });
  }

  /** Sticks a cell at a value, or at the one that it holds. Returns whether that changed it. */
  stickNow({ page, line }: Spot, cell: number, value: number | undefined): boolean {
    this.array.read(page, line, this.held);
    const changes = value !== undefined && ((this.held[cell >> 5] >>> cell) & 1) !== value;
    if (changes) this.array.flip(page, line, cell);
    this.array.stick(page, line, cell);
    return changes;
  }

  /** As a real cell dies: in a write, where verify can see it. */
  stickAtNextWrite(spot: Spot, cell: number, value: number | undefined): void {
    this.dying.push({ page: spot.page, line: spot.line, cell, value });
  }

  private programCopy(written: Map<string, Cells>, page: number, line: number, from: Cells, part: Part): void {
    this.chips.read(page, line, this.held);
    const old = written.get(`${page},${line}`) ?? this.held;
    written.set(
      `${page},${line}`,
      old.map((held, word) => (part & (word < DATA_WORDS ? Part.data : Part.check) ? from[word] : held)),
    );
  }

  private killProgrammed(page: number, line: number, part: Part): void {
    const dies = (each: DyingCell): boolean =>
      each.page === page && each.line === line && (part & (each.cell < DATA_CELLS ? Part.data : Part.check)) !== 0;
    if (!this.dying.some(dies)) return;
    for (const each of this.dying.filter(dies)) this.stickNow(each, each.cell, each.value);
    this.dying = this.dying.filter((each) => !dies(each));
  }
}

/** Counts an operation against every trap that it matches, and takes out the first that is due. */
function spring(traps: Trap[], page: number, line: number): Trap | undefined {
  const matching = traps.filter(({ spot }) => !spot || (spot.page === page && spot.line === line));
  const due = matching.filter((trap) => trap.skip-- <= 0).at(0);
  if (due) traps.splice(traps.indexOf(due), 1);
  return due;
}
