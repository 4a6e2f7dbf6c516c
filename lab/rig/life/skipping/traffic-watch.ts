import type { CellStore } from "../../../../emulator/cells/cell-store.js";
import { type Cells, NONE } from "../../../../hal/geometry.js";
import { Part } from "../../../../hal/pcm.js";

/** Sits before the cells and notes which pages the firmware uses, so that nothing need be known of its tables. */
export class TrafficWatch implements CellStore {
  /** The pages that the host's own writes programmed, and whether that included their check cells. */
  readonly written = new Map<number, boolean>();
  /** The pages that chores read or programmed. Data may have left any of them. */
  readonly disturbed = new Set<number>();
  accesses = 0;

  private lastDisturbed = NONE;

  constructor(
    private readonly cells: CellStore,
    private readonly clock: { readonly chore: number },
  ) {}

  read(page: number, line: number, into: Cells): void {
    this.accesses++;
    if (this.clock.chore !== NONE) this.noteDisturbed(page);
    this.cells.read(page, line, into);
  }

  program(page: number, line: number, from: Cells, part: Part): void {
    this.accesses++;
    if (this.clock.chore !== NONE) this.noteDisturbed(page);
    else if (part !== Part.check) this.written.set(page, part === Part.both);
    this.cells.program(page, line, from, part);
  }

  reset(): void {
    if (this.written.size > 0) this.written.clear();
    if (this.disturbed.size > 0) this.disturbed.clear();
    this.lastDisturbed = NONE;
  }

  private noteDisturbed(page: number): void {
    if (page !== this.lastDisturbed) this.disturbed.add(page);
    this.lastDisturbed = page;
  }
}
