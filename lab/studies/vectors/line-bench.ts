import type { CellStore } from "../../../emulator/cells/cell-store.js";
import { LINE_WORDS } from "../../../firmware/stage.js";
import { CELL_WORDS, type Cells, DATA_WORDS, LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { hasSameData } from "../../../hal/lines.js";
import { Part } from "../../../hal/pcm.js";
import { Status } from "../../../hal/status.js";
import type { Config } from "../../config/schema.js";
import { Rig } from "../../rig/rig.js";

/** The scheme did something that one line's cells cannot show. The message says what. */
export class BeyondTheLine extends Error {}

export interface LineWrite {
  readonly cells: Cells;
  readonly stored: boolean;
  readonly programs: number;
}

export interface LineRead {
  readonly data: Int32Array;
  readonly corrected: boolean;
  readonly damaged: boolean;
}

/** One line that is set up by hand, among others that read as zeros. */
class SingleLine implements CellStore {
  page = NONE;
  line = NONE;
  cells: Cells = new Int32Array(CELL_WORDS);
  stuck: Cells = new Int32Array(CELL_WORDS);
  programs = 0;
  isAlone = true;

  read(page: number, line: number, into: Cells): void {
    if (this.isAt(page, line)) into.set(this.cells);
    else into.fill(0);
  }

  program(page: number, line: number, from: Cells, part: Part): void {
    if (!this.isAt(page, line)) return;
    this.programs++;
    this.cells = this.cells.map((held, word) =>
      part & (word < DATA_WORDS ? Part.data : Part.check) ? held ^ ((held ^ from[word]) & ~this.stuck[word]) : held,
    );
  }

  private isAt(page: number, line: number): boolean {
    const isAt = page === this.page && line === this.line;
    this.isAlone &&= isAt;
    return isAt;
  }
}

/**
 * Shows what any scheme makes of given cells. Each access goes to a line that the firmware has never used, so that
 * nothing which it remembers of a line comes into the answer.
 */
export class LineBench {
  private readonly config: Config;
  private readonly device = new SingleLine();
  private readonly linesPerPage: number;
  private rig: Rig;
  private usedLines = 0;

  constructor(given: Config) {
    this.config = { ...given, leveler: "none", sparing: "ps", aged: "fresh" };
    this.linesPerPage = given.pcm.pageSize / LINE_BYTES;
    this.rig = this.newRig();
  }

  write(old: Cells, stuck: Cells, data: Int32Array): LineWrite {
    const { device } = this;
    const from = new Int32Array(LINE_WORDS);
    from.set(data);
    this.setUp(old, stuck);
    const status = this.rig.controller.protection.write(device.page, device.line, from);
    this.expectAlone();
    if (status !== Status.ok) {
      this.rig.controller.protection.release(device.page);
      this.usedLines = (device.page + 1) * this.linesPerPage;
    }
    const result = { cells: device.cells, stored: status !== Status.pageFailed, programs: device.programs };
    if (result.stored && !hasSameData(this.read(result.cells).data, data)) {
      throw new BeyondTheLine("a line's cells alone do not give its data back");
    }
    return result;
  }

  read(cells: Cells): LineRead {
    const into = new Int32Array(LINE_WORDS);
    // A scheme that scrubs would otherwise change them.
    this.setUp(cells, new Int32Array(CELL_WORDS).fill(-1));
    const { monitor } = this.rig.emulator;
    const correctedBefore = monitor.count("reads.corrected");
    const status = this.rig.controller.protection.read(this.device.page, this.device.line, into);
    this.expectAlone();
    const corrected = monitor.count("reads.corrected") > correctedBefore;
    return { data: into.slice(0, DATA_WORDS), corrected, damaged: status !== Status.ok };
  }

  private setUp(cells: Cells, stuck: Cells): void {
    if (this.usedLines === this.config.capacity / LINE_BYTES) this.rig = this.newRig();
    const [page, line] = [Math.floor(this.usedLines / this.linesPerPage), this.usedLines % this.linesPerPage];
    this.usedLines++;
    Object.assign(this.device, { page, line, cells, stuck, programs: 0, isAlone: true });
  }

  private expectAlone(): void {
    if (!this.device.isAlone) throw new BeyondTheLine("an access to one line goes to other lines too");
  }

  private newRig(): Rig {
    this.usedLines = 0;
    this.device.page = NONE;
    return new Rig(this.config, { cells: this.device, untimed: true });
  }
}
