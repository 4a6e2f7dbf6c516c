import { Cause } from "../../../hal/causes.js";
import { CELL_WORDS, type Cells, CHECK_WORDS } from "../../../hal/geometry.js";
import type { Counter } from "../../../hal/monitor.js";
import type { Context } from "../../runtime/context.js";
import { Loop } from "../../runtime/loop.js";
import { RandomBits } from "../../runtime/random-bits.js";
import { vectorHalf } from "./fault-vector.js";
import { MAX_GROUP_SIZE } from "./page-record.js";
import type { PageSet } from "./page-set.js";

/** Candidates that fit the page, kept while a third member is sought that fits one of them too. */
export const SHORTLIST_PAGES = 32;

/**
 * Searches a pool for pages with no faulty byte in the same position. A trial compares two pages. It reads the
 * vectors from the check cells and stops at the first clash, so the controller keeps no fault map for pooled pages.
 */
export class Matcher {
  /** After a successful `match`: the page, then its partners. */
  readonly members: Int32Array;

  private readonly pageVectors: Int32Array;
  private readonly candidateVectors: Int32Array;
  private readonly shortlist: Int32Array;
  private readonly cells: Cells;
  private readonly random: RandomBits;
  private readonly registers: { trialsLeft: number; shortlisted: number };
  private readonly trying: Loop;
  private readonly searching: Loop;
  private readonly comparing: Loop;
  private readonly matchings: Counter;
  private readonly trials: Counter;

  constructor(private readonly context: Context) {
    const { sram, monitor, geometry } = context;
    this.members = sram.words("matcher.members", MAX_GROUP_SIZE);
    this.pageVectors = sram.words("matcher.pageVectors", geometry.linesPerPage * CHECK_WORDS);
    this.candidateVectors = sram.words("matcher.candidateVectors", geometry.linesPerPage * CHECK_WORDS);
    this.shortlist = sram.words("matcher.shortlist", SHORTLIST_PAGES);
    this.cells = sram.words("matcher.cells", CELL_WORDS);
    this.random = new RandomBits(context, "matcher.random");
    this.registers = sram.registers("matcher", { trialsLeft: 0, shortlisted: 0 });
    this.trying = new Loop(context, "matcher.trials", context.settings.repram.matching.maxTrials, Cause.recycling);
    this.searching = new Loop(context, "matcher.shortlist", SHORTLIST_PAGES, Cause.recycling);
    this.comparing = new Loop(context, "matcher.linesCompared", geometry.linesPerPage, Cause.recycling);
    this.matchings = monitor.counter("recycling.matchings");
    this.trials = monitor.counter("recycling.trials");
  }

  /** Seeks a group of `size` for a page of the pool. Each other page is tried once at most. */
  match(page: number, pool: PageSet, size: number): boolean {
    const { policy, maxTrials } = this.context.settings.repram.matching;
    this.matchings.add(1);
    if (pool.count < size) return false;
    this.members[0] = page;
    this.pageVectors.fill(0);
    this.fits(page, this.pageVectors, this.pageVectors);
    this.registers.trialsLeft = maxTrials;
    this.registers.shortlisted = 0;
    for (let position = 0; position < pool.count && this.registers.trialsLeft > 0; position++) {
      if (policy === "random") pool.swap(position, position + this.random.below(pool.count - position));
      const candidate = pool.at(position);
      if (candidate === page || !this.trial(candidate, this.pageVectors, this.candidateVectors)) continue;
      this.members[1] = candidate;
      if (size === 2 || this.findThird(candidate)) return true;
    }
    return false;
  }

  private findThird(candidate: number): boolean {
    const { registers, shortlist } = this;
    for (let index = 0; index < registers.shortlisted && registers.trialsLeft > 0; index++) {
      this.searching.turn();
      this.members[2] = shortlist[index];
      if (this.trial(shortlist[index], this.candidateVectors, undefined)) return true;
    }
    if (registers.shortlisted < SHORTLIST_PAGES) shortlist[registers.shortlisted++] = candidate;
    return false;
  }

  private trial(page: number, others: Int32Array, keepIn: Int32Array | undefined): boolean {
    this.registers.trialsLeft--;
    this.trying.turn();
    this.trials.add(1);
    return this.fits(page, others, keepIn);
  }

  /** Compares a page's vectors with `others`, and keeps them in `keepIn` as far as they were read. */
  private fits(page: number, others: Int32Array, keepIn: Int32Array | undefined): boolean {
    const { clock, pcm, geometry } = this.context;
    for (let line = 0; line < geometry.linesPerPage; line++) {
      clock.waitUntil(pcm.read(page, line, this.cells, Cause.recycling, clock.now));
      this.comparing.turn();
      for (let half = 0; half < CHECK_WORDS; half++) {
        const marks = vectorHalf(this.cells, half);
        if ((marks & others[line * CHECK_WORDS + half]) !== 0) return false;
        if (keepIn) keepIn[line * CHECK_WORDS + half] = marks;
      }
    }
    return true;
  }
}
