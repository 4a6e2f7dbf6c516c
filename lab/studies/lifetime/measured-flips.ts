import type { CellStore } from "../../../emulator/cells/cell-store.js";
import { FlipNWrite } from "../../../emulator/cells/flip-n-write.js";
import { DATA_CELLS, LINE_CELLS, type PageFlips } from "../../../emulator/cells/wear.js";
import { SparseLines } from "../../../emulator/sparse-lines.js";
import { lowestOne } from "../../../hal/bits.js";
import { CELL_WORDS, type Cells, DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { copyCells } from "../../../hal/lines.js";
import { Part } from "../../../hal/pcm.js";
import { need } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import type { FlipsOfFrame, FrameFlips } from "../../rig/life/frame-flips.js";
import { Rig } from "../../rig/rig.js";
import { LevelerSink } from "../../rig/wear/leveler-sink.js";
import type { Workload } from "../../traces/writes/workload.js";
import { Sharing, type Spread } from "./forecast/spread.js";

/** The flips are measured over about this share of the write budget, after as many writes that fill the cells. */
const MEASURED_SHARE = 0.005;

/** About 1 GB. */
const MOST_FLIPPING_LINES = 400_000;

/** Plays the traces' own data through the firmware, and counts each cell's flips among the lines that share their wear. */
export async function measureFlips(config: Config, workload: Workload, spread: Spread): Promise<FlipsOfFrame> {
  const { pages, linesPerPage } = geometryOf(config);
  const cells = new FlipTally(new Sharing(spread, pages, linesPerPage), linesPerPage);
  const chips = config.cells.flipNWrite ? new FlipNWrite(cells, linesPerPage) : cells;
  const sink = new LevelerSink(new Rig(config, { cells: chips, untimed: true }));
  const { playPass } = await workload.start(sink);
  const passes = Math.ceil((MEASURED_SHARE * config.lifetime.writeBudget) / workload.lineWrites);
  for (let pass = 0; pass < 2 * passes; pass++) {
    cells.isCounting = pass >= passes;
    const playing = playPass();
    if (playing) await playing;
  }
  return (frame) => cells.flipsOf(frame);
}

interface LineTally {
  writes: number;
  /** By cell. Absent until one flips. */
  flips: Float32Array | undefined;
}

/** Cells that keep what is written and never fail. */
class FlipTally implements CellStore {
  isCounting = false;

  private readonly lines: SparseLines;
  private readonly tallies = new Map<number, LineTally>();
  private readonly flipsByGroup = new Map<number, FrameFlips>();
  private flippingLines = 0;

  constructor(
    private readonly sharing: Sharing,
    private readonly linesPerPage: number,
  ) {
    this.lines = new SparseLines(CELL_WORDS, linesPerPage);
  }

  read(page: number, line: number, into: Cells): void {
    const record = this.lines.find(page, line);
    if (record === NONE) into.fill(0);
    else copyCells(this.lines.words, record, into);
  }

  program(page: number, line: number, from: Cells, part: Part): void {
    const record = this.lines.findOrAdd(page, line);
    const { words } = this.lines;
    const tally = this.isCounting ? this.tallyOf(page, line) : undefined;
    if (tally && part & Part.data) tally.writes++;
    for (let word = part & Part.data ? 0 : DATA_WORDS; word < (part & Part.check ? CELL_WORDS : DATA_WORDS); word++) {
      for (let flipped = words[record + word] ^ from[word]; tally && flipped !== 0; flipped &= flipped - 1) {
        tally.flips ??= this.claimFlips();
        tally.flips[32 * word + lowestOne(flipped)]++;
      }
      words[record + word] = from[word];
    }
  }

  flipsOf(frame: number): FrameFlips {
    const group = this.sharing.groupOf(frame);
    const flips = this.flipsByGroup.get(group) ?? {
      withCheck: this.pageFlips(frame, LINE_CELLS),
      dataOnly: this.pageFlips(frame, DATA_CELLS),
      areRandom: false,
    };
    this.flipsByGroup.set(group, flips);
    return flips;
  }

  private pageFlips(page: number, cells: number): PageFlips {
    const tallies = Array.from({ length: this.linesPerPage }, (_, line) => this.tallyOf(page, line));
    const most = tallies.map(({ flips, writes }) => (flips ? Math.max(...flips.subarray(0, cells)) / writes : 0));
    return {
      of: (line, cell) =>
        cell < cells && most[line] > 0 ? (tallies[line].flips as Float32Array)[cell] / tallies[line].writes : 0,
      most: (line) => most[line],
    };
  }

  private tallyOf(page: number, line: number): LineTally {
    const key = this.sharing.groupOf(page) * this.linesPerPage + (line & ~this.sharing.lineMask);
    const tally = this.tallies.get(key) ?? { writes: 0, flips: undefined };
    this.tallies.set(key, tally);
    return tally;
  }

  private claimFlips(): Float32Array {
    need(
      ++this.flippingLines <= MOST_FLIPPING_LINES,
      `lifetime follows the flips of at most ${formatNumber(MOST_FLIPPING_LINES)} lines that stay in place; choose a leveler, or add --set trace.data=ignore`,
    );
    return new Float32Array(LINE_CELLS);
  }
}
