import type { CellArray } from "../../../emulator/cells/cell-array.js";
import type { Spot } from "../../../emulator/cells/faulty-cells.js";
import { DIRECTORY_REGION } from "../../../firmware/protection/repram/directory.js";
import { PageRecord, PageState, RECORD_WORDS } from "../../../firmware/protection/repram/page-record.js";
import { CELL_WORDS, type Cells } from "../../../hal/geometry.js";
import type { Rig } from "../../rig/rig.js";

export const INTENT_TABLE = "transaction.intent";

/** Reads the firmware's tables and the cells from outside, which disturbs nothing. */
export class Tables {
  readonly pages: number;
  readonly linesPerPage: number;

  private readonly directory: Int32Array | undefined;

  constructor(readonly rig: Rig) {
    ({ pages: this.pages, linesPerPage: this.linesPerPage } = rig.controller.context.geometry);
    this.directory = rig.emulator.dram.contents(DIRECTORY_REGION);
  }

  /** Under a scheme that keeps no records, every page is healthy. */
  record(page: number): PageRecord {
    return new PageRecord(
      this.directory?.slice(page * RECORD_WORDS, (page + 1) * RECORD_WORDS) ?? new Int32Array(RECORD_WORDS),
    );
  }

  pagesIn(state: PageState): number[] {
    return [...Array(this.pages).keys()].filter((page) => this.record(page).state === state);
  }

  /** The pages in one of RePRAM's lists. */
  listed(name: string): number[] {
    return [...this.dram(name).subarray(0, this.rig.emulator.sram.registerFile(name)?.count)];
  }

  /** As a boot would find it. */
  get sparingState(): { hasLoosePage: boolean; isReadOnly: boolean } {
    const [loosePage, readOnly] = this.dram("sparing.state");
    return { hasLoosePage: loosePage !== 0, isReadOnly: readOnly !== 0 };
  }

  /** By the records, and not by the list that the firmware asks. */
  get hasFreeReserve(): boolean {
    const taken = Array.from({ length: this.pages }, (_, page) => this.record(page).reserve);
    return this.pagesIn(PageState.healthy).some((page) => this.isReserve(page) && !taken.includes(page));
  }

  /** None for a page that is in no group. */
  members(page: number): number[] {
    const members: number[] = [];
    if (!this.directory) return members;
    const record = this.record(page);
    for (let index = 0; index < record.groupSize; index++) members.push(record.member(index));
    return members;
  }

  cells(page: number, line: number, into: Cells = new Int32Array(CELL_WORDS)): Cells {
    this.rig.chips.read(page, line, into);
    return into;
  }

  /** A one for each. */
  stuckCells(page: number, line: number, into: Cells = new Int32Array(CELL_WORDS)): Cells {
    (this.rig.cells as CellArray).readStuck(page, line, into);
    return into;
  }

  hasStuckCell({ page, line }: Spot): boolean {
    return this.stuckCells(page, line).some((word) => word !== 0);
  }

  isReserve(page: number): boolean {
    const { frames, sparePages, reservePages } = this.rig.controller.context.settings.layout;
    return page >= frames + sparePages && page < frames + sparePages + reservePages;
  }

  dram(region: string): Int32Array {
    return this.rig.emulator.dram.contents(region) ?? new Int32Array(0);
  }
}
