import { permute, streamWord } from "../../hal/bits.js";
import { Purpose, streamKey, toFraction } from "../random.js";
import type { CellSettings } from "../settings.js";
import { DeathOrder, weakestCellBound } from "./death-order.js";
import { type EnduranceQuantile, enduranceOf } from "./endurance.js";
import { DATA_CELLS, LINE_CELLS, type PageFlips, type Wear } from "./wear.js";

/** Decides when cells die. Endurances depend on the seed and the page, and on nothing that happens to it. */
export interface Mortality {
  /** No cell of the page endures fewer flips. */
  leastEndurance(page: number): number;

  /** Sets the bits of the line's used-up cells in `dead`. Returns flips that the others are sure to have left. */
  review(page: number, line: number, dead: Int32Array): number;

  /** The writes to a line until its next cell dies. Infinite if they wear no cell that is alive. */
  writesUntilDeath(page: number, line: number, flips: PageFlips): number;

  /** How many cells have been drawn one by one, which is what a long life costs in memory. */
  readonly drawnCells: number;
}

export function createMortality(settings: CellSettings, linesPerPage: number, seed: number, wear: Wear): Mortality {
  const key = streamKey(seed, Purpose.endurance);
  const { quantile } = enduranceOf(settings);
  // Cells that are all alike die together, and need not be drawn one by one.
  const isByPage = settings.per === "page" || quantile(0) === quantile(1);
  return isByPage ? new ByPage(settings, key, quantile, wear) : new ByCell(settings, key, quantile, wear, linesPerPage);
}

class ByPage implements Mortality {
  readonly drawnCells = 0;

  constructor(
    private readonly settings: CellSettings,
    private readonly key: number,
    private readonly quantile: EnduranceQuantile,
    private readonly wear: Wear,
  ) {}

  /** Linear and bimodal endurances are dealt out evenly, not drawn, so that exactly the set share of pages is weak. */
  leastEndurance(page: number): number {
    const { distribution, dealtPages } = this.settings;
    const isDealt = distribution !== "normal" && page < dealtPages;
    return this.quantile(
      isDealt ? (permute(page, dealtPages, this.key) + 0.5) / dealtPages : toFraction(streamWord(this.key, page)),
    );
  }

  review(page: number, line: number, dead: Int32Array): number {
    const endurance = this.leastEndurance(page);
    const { wear } = this;
    if (wear.most(page, line) < endurance) return endurance - wear.most(page, line);
    let leastLife = Number.POSITIVE_INFINITY;
    const step = this.cellsWornAlike;
    for (let cell = 0; cell < this.mortalCells; cell += step) {
      const life = endurance - wear.of(page, line, cell);
      if (life <= 0) dead[cell >> 5] |= step === 1 ? 1 << cell : -1;
      else leastLife = Math.min(leastLife, life);
    }
    return leastLife;
  }

  writesUntilDeath(page: number, line: number, flips: PageFlips): number {
    const endurance = this.leastEndurance(page);
    let writes = Number.POSITIVE_INFINITY;
    for (let cell = 0; cell < this.mortalCells; cell += this.cellsWornAlike) {
      const life = endurance - this.wear.of(page, line, cell);
      if (life > 0) writes = Math.min(writes, life / flips.of(line, cell));
    }
    return writes;
  }

  private get mortalCells(): number {
    return this.settings.checkCellsWear ? LINE_CELLS : DATA_CELLS;
  }

  /** Without a count for each cell, a word's cells all wear alike. */
  private get cellsWornAlike(): number {
    return this.wear.flips ? 1 : 32;
  }
}

// A drawn cell takes two numbers in its line's list.
const ENDURANCE = 0;
const CELL = 1;
const ENTRY = 2;

interface DrawnCells {
  readonly order: DeathOrder;
  /** By line, the cells that have been drawn and are still alive, weakest first. */
  readonly alive: (number[] | undefined)[];
}

class ByCell implements Mortality {
  drawnCells = 0;

  private readonly pages = new Map<number, DrawnCells>();
  private readonly weakestCell: (pageKey: number) => number;

  constructor(
    private readonly settings: CellSettings,
    private readonly key: number,
    private readonly quantile: EnduranceQuantile,
    private readonly wear: Wear,
    private readonly linesPerPage: number,
  ) {
    this.weakestCell = weakestCellBound(linesPerPage * LINE_CELLS, quantile);
  }

  leastEndurance(page: number): number {
    return this.weakestCell(streamWord(this.key, page));
  }

  review(page: number, line: number, dead: Int32Array): number {
    const drawn = this.drawnOn(page);
    const mostWear = this.wear.most(page, line);
    while (drawn.order.nextEndurance <= mostWear) this.draw(drawn);
    const alive = aliveIn(drawn, line);
    let leastLife = drawn.order.nextEndurance - mostWear;
    for (let at = 0; at < alive.length && alive[at + ENDURANCE] - mostWear < leastLife; ) {
      const cell = alive[at + CELL];
      const life = alive[at + ENDURANCE] - this.wear.of(page, line, cell);
      if (life > 0) {
        leastLife = Math.min(leastLife, life);
        at += ENTRY;
      } else {
        dead[cell >> 5] |= 1 << cell;
        alive.splice(at, ENTRY);
      }
    }
    return leastLife;
  }

  writesUntilDeath(page: number, line: number, flips: PageFlips): number {
    const drawn = this.drawnOn(page);
    const alive = aliveIn(drawn, line);
    const [mostWear, mostFlips] = [this.wear.most(page, line), flips.most(line)];
    let writes = Number.POSITIVE_INFINITY;
    for (let at = 0; mostFlips > 0; at += ENTRY) {
      // A cell that endures more than this cannot die sooner.
      const limit = mostWear + writes * mostFlips;
      while (at === alive.length && drawn.order.nextEndurance < limit) this.draw(drawn);
      if (at === alive.length || alive[at + ENDURANCE] >= limit) break;
      const [cell, endurance] = [alive[at + CELL], alive[at + ENDURANCE]];
      const life = Math.max(endurance - this.wear.of(page, line, cell), 0);
      if (life < writes * flips.of(line, cell)) writes = life / flips.of(line, cell);
    }
    return writes;
  }

  private drawnOn(page: number): DrawnCells {
    let drawn = this.pages.get(page);
    if (drawn === undefined) {
      const order = new DeathOrder(streamWord(this.key, page), this.linesPerPage * LINE_CELLS, this.quantile);
      drawn = { order, alive: new Array(this.linesPerPage) };
      this.pages.set(page, drawn);
    }
    return drawn;
  }

  private draw(drawn: DrawnCells): void {
    const endurance = drawn.order.nextEndurance;
    const position = drawn.order.take();
    const cell = position % LINE_CELLS;
    this.drawnCells++;
    // Check cells are drawn either way, so that the setting leaves the data cells' fate alone.
    if (cell < DATA_CELLS || this.settings.checkCellsWear)
      aliveIn(drawn, Math.floor(position / LINE_CELLS)).push(endurance, cell);
  }
}

function aliveIn({ alive }: DrawnCells, line: number): number[] {
  alive[line] ??= [];
  return alive[line];
}
