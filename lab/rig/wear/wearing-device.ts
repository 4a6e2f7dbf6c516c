import type { CellStore } from "../../../emulator/cells/cell-store.js";
import { CountingCells, type LineCounts } from "../../../emulator/cells/counting-cells.js";
import { enduranceOf } from "../../../emulator/cells/endurance.js";
import { FlipCountingCells } from "../../../emulator/cells/flip-counting-cells.js";
import { FlipNWrite } from "../../../emulator/cells/flip-n-write.js";
import { DATA_CELLS } from "../../../emulator/cells/wear.js";
import { SparseLines } from "../../../emulator/sparse-lines.js";
import { copyWords } from "../../../hal/bits.js";
import { CELL_WORDS, CHECK_WORDS, DATA_WORDS, type Geometry, NONE } from "../../../hal/geometry.js";
import { copyCells } from "../../../hal/lines.js";
import { Part } from "../../../hal/pcm.js";
import { choosesFlips, geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { flipsPerWrite } from "../life/ideal.js";
import { Rig } from "../rig.js";
import { tallyLineWrites } from "./line-writes.js";
import { measureRandomFlips } from "./random-flips.js";

/** The fields are described in docs/wear.md. */
export interface FlipReport {
  total: number;
  maxCellFlips: number;
  sharePerWrite: number;
}

/** What wears a line out: its writes, or the flips of its busiest cell. */
export interface WearMeasure {
  readonly counts: LineCounts;
  /** The count at which a line is worn out. */
  readonly lineLife: number;
  /** Present if the counts are of flips. */
  readonly flipping?: FlipCountingCells;
}

/** The leveler and the sparing firmware over cells that only count: writes, and flips too if there is data. */
export class WearingDevice {
  readonly rig: Rig;
  readonly cells: CountingCells;

  private readonly flipping: FlipCountingCells | undefined;

  constructor(
    private readonly config: Config,
    hasData: boolean,
  ) {
    // No cell fails here, and until one does every scheme writes each line once. So the cheapest gives the same counts.
    // That need not hold for a user's scheme, nor for the flips of one that chooses them.
    const runsScheme = chosenOwnStage(config, "scheme") !== undefined || (hasData && choosesFlips(config));
    const counted: Config = runsScheme ? config : { ...config, scheme: "none" };
    const geometry = geometryOf(counted);
    this.flipping = hasData ? new FlipCountingCells(geometry) : undefined;
    this.cells = this.flipping ?? new CountingCells(geometry);
    const chips = hasData && config.cells.flipNWrite ? new FlipNWrite(this.cells, geometry.linesPerPage) : this.cells;
    this.rig = new Rig(counted, { cells: runsScheme ? keepingCells(chips, geometry) : chips, untimed: true });
  }

  get totalFlips(): number {
    return this.flipping?.totalFlips ?? 0;
  }

  /** Data that has flipped nothing is all zeros, which tools write for want of any. It would give an endless life. */
  measure(): WearMeasure {
    if (!this.flipping?.totalFlips) return { counts: this.cells, lineLife: this.enduranceWrites(undefined) };
    return { counts: this.flipping.worstFlips, lineLife: enduranceOf(this.config.cells).mean, flipping: this.flipping };
  }

  flipReport(): FlipReport | undefined {
    if (!this.flipping) return undefined;
    const { totalFlips, worstFlips } = this.flipping;
    return {
      total: totalFlips,
      maxCellFlips: tallyLineWrites(worstFlips, 1).maxLineWrites,
      sharePerWrite: totalFlips / DATA_CELLS / tallyLineWrites(this.cells, 1).deviceLineWrites,
    };
  }

  /** The writes that a line takes if its cells share the flips evenly. */
  enduranceWrites(flips: FlipReport | undefined): number {
    return enduranceOf(this.config.cells).mean / (flips?.sharePerWrite || this.randomFlips());
  }

  private randomFlips(): number {
    if (!choosesFlips(this.config)) return flipsPerWrite(this.config).data;
    const { rig, flipping } = new WearingDevice({ ...this.config, leveler: "none", sparing: "ps" }, true);
    return measureRandomFlips(rig, flipping as FlipCountingCells);
  }
}

/** Cells that keep all that is written, check cells too, and never fail. `counting` sees each write. */
function keepingCells(counting: CellStore, { linesPerPage }: Geometry): CellStore {
  const lines = new SparseLines(CELL_WORDS, linesPerPage);
  return {
    read(page, line, into) {
      const record = lines.find(page, line);
      if (record === NONE) into.fill(0);
      else copyCells(lines.words, record, into);
    },
    program(page, line, from, part) {
      const record = lines.findOrAdd(page, line);
      if (part & Part.data) copyWords(from, 0, lines.words, record, DATA_WORDS);
      if (part & Part.check) copyWords(from, DATA_WORDS, lines.words, record + DATA_WORDS, CHECK_WORDS);
      counting.program(page, line, from, part);
    },
  };
}
