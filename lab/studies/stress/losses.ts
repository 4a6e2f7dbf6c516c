import { MOST_LAYOUTS } from "../../../firmware/protection/codes/coset/patterns.js";
import { ECP_POINTERS } from "../../../firmware/protection/codes/ecp.js";
import { SECDED, wrongCellsInWorstWord } from "../../../firmware/protection/codes/secded.js";
import { PageState } from "../../../firmware/protection/repram/page-record.js";
import { countOnes } from "../../../hal/bits.js";
import { CELL_WORDS, type Cells, DATA_WORDS, LINE_BYTES } from "../../../hal/geometry.js";
import { isGroupedAge } from "../../config/aged-groups.js";
import { geometryOf, levelsOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { stagesOf } from "../../config/stages/entries.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { pagesInUse } from "./invariants.js";
import type { Tables } from "./tables.js";

const NO_CELLS = new Int32Array(CELL_WORDS);
/** With this few stuck cells, there is next to no chance that Flip-N-Write spoils a write in every layout of `coset`. */
const CELLS_UNDER_INVERSION = 4;

/**
 * A controller that gave up at the first difficulty would lose no data. So each page, and each byte, that it has
 * given up must have the stuck cells to show for it, unless a passing fault has made sound cells look stuck.
 */
export class Losses {
  /** Counts the flips, the torn writes and the lost ones. */
  mishaps = 0;

  private readonly config: Config;
  private readonly upsetPages = new Set<number>();
  private readonly lostWrites = new Map<number, number>();
  /** An aged starting point has pages in groups that never failed. */
  private readonly bornFaulty: ReadonlySet<number>;

  constructor(private readonly tables: Tables) {
    this.config = tables.rig.config;
    this.bornFaulty = new Set(isGroupedAge(this.config.aged) ? this.pagesGivenUp() : []);
  }

  /** A flip or a torn write has reached the page. */
  noteUpset(page: number): void {
    this.mishaps++;
    this.upsetPages.add(page);
  }

  isUpset(page: number): boolean {
    return this.upsetPages.has(page);
  }

  /** The retries must make up for as many as there are of them. */
  noteLostWrite(page: number): void {
    const count = (this.lostWrites.get(page) ?? 0) + 1;
    this.mishaps++;
    this.lostWrites.set(page, count);
    if (count > this.config.verify.retries) this.noteUpset(page);
  }

  /** Nothing that is given up comes back, so once at the end of a run is enough. */
  *needless(): Generator<string> {
    const { config, tables } = this;
    // What a user's stage can hold, and which pages it uses, is its own affair.
    if (chosenOwnStage(config, "scheme") || chosenOwnStage(config, "sparing")) return;
    const { linesPerPage } = geometryOf(config);
    const canHold = toleranceOf(config);
    for (const page of this.pagesGivenUp()) {
      if (this.upsetPages.has(page)) continue;
      const stuck = Array.from({ length: linesPerPage }, (_, line) => tables.stuckCells(page, line));
      if (!this.bornFaulty.has(page) && stuck.every(canHold)) {
        yield `page ${page} was given up, though its code can hold any data around its stuck cells`;
      }
      if (levelsOf(config)) yield* this.needlessInRecycling(page, stuck);
    }
  }

  private pagesGivenUp(): number[] {
    const { config, tables } = this;
    const pages = [...Array(geometryOf(config).pages).keys()];
    if (levelsOf(config)) return pages.filter((page) => tables.record(page).state !== PageState.healthy);
    const inUse = new Set(pagesInUse(tables));
    return pages.filter((page) => !inUse.has(page) || tables.rig.emulator.monitor.stateOfPage.has(page));
  }

  private *needlessInRecycling(page: number, stuck: readonly Cells[]): Generator<string> {
    const { config, tables } = this;
    const record = tables.record(page);
    let faultyBytes = 0;
    for (const [line, cells] of stuck.entries()) {
      const vector = tables.cells(page, line);
      const bytes = new Uint8Array(cells.buffer, 0, LINE_BYTES);
      for (let byte = 0; byte < LINE_BYTES; byte++) {
        const isSet = (of: Cells): boolean => (of[DATA_WORDS + (byte >> 5)] & (1 << byte)) !== 0;
        if (bytes[byte] !== 0 || isSet(cells)) faultyBytes++;
        else if (record.state !== PageState.retired && isSet(vector))
          yield `sound byte ${byte} of line ${line} of page ${page} is marked as faulty`;
      }
    }
    if (record.faults > faultyBytes) yield `page ${page} has ${faultyBytes} faulty bytes, and counts ${record.faults}`;
    const canBeMarked = !stuck.some(hasCheckCell) && faultyBytes < config.repram.retireFaults;
    if (record.state === PageState.retired && canBeMarked && !tables.isReserve(page)) {
      yield `page ${page} was retired with only ${faultyBytes} faulty bytes`;
    }
  }
}

function hasCheckCell(cells: Cells): boolean {
  return (cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0;
}

/** Whether a line with these stuck cells is sure to hold any data. */
function toleranceOf(config: Config): (stuck: Cells) => boolean {
  const { survives } = stagesOf(config).scheme;
  const inData = (stuck: Cells): number =>
    stuck.subarray(0, DATA_WORDS).reduce((sum, word) => sum + countOnes(word), 0);
  if (survives && !config.cells.flipNWrite) return survives;
  if (survives) {
    // Chips that invert a word of their own accord can undo an encoding, and only another layout helps then.
    const most = config.coset.layouts === MOST_LAYOUTS ? CELLS_UNDER_INVERSION : 0;
    return (stuck) => !hasCheckCell(stuck) && inData(stuck) <= most;
  }
  if (config.scheme === "none") return () => true;
  if (config.scheme === "ecp") return (stuck) => !hasCheckCell(stuck) && inData(stuck) <= ECP_POINTERS;
  if (config.scheme === "secded" || levelsOf(config)?.code === SECDED) {
    return (stuck) => wrongCellsInWorstWord(NO_CELLS, stuck) <= 1;
  }
  return (stuck) => inData(stuck) === 0;
}
