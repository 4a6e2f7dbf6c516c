import { Cause } from "../../../hal/causes.js";
import type { Cycle } from "../../../hal/clock.js";
import type { Lane, Region } from "../../../hal/dram.js";
import { NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import type { Context } from "../../runtime/context.js";
import { laneOf } from "../../runtime/lanes.js";
import { FIRST_GROUP, FREE_BLOCK } from "./parity-keeper.js";
import type { ParitySets } from "./parity-sets.js";

export const PARITY_TAGS_REGION = "repram.parityTags";

/** A set's tags, a word each, then fill one burst of the DRAM. */
export const MOST_PARITY_WAYS = 16;

/** A tag is its line's owner, and these. A dirty line is newer than the backing store's. */
export const DIRTY = 1 << 29;
const RECENT = 1 << 30;
export const OWNER_MASK = DIRTY - 1;

/**
 * The tags of the parity lines. There are too many for SRAM, so they lie in DRAM, and one set's are at hand at a
 * time. Every change is written through, in one transfer, so boot has nothing to rebuild.
 */
export class ParityTags {
  private readonly region: Region;
  private readonly tags: Int32Array;
  private readonly registers: { set: number; ways: number };

  constructor(
    private readonly context: Context,
    private readonly sets: ParitySets,
  ) {
    const { dram, sram, geometry, monitor } = context;
    const fields = { owner: bitsFor(FIRST_GROUP + geometry.pages), dirty: 1, recent: 1 };
    const entries = sets.count * sets.mostWays;
    this.region = dram.claim(PARITY_TAGS_REGION, entries, { entries, fields });
    this.tags = sram.words("parityTags.set", sets.mostWays, { entries: sets.mostWays, fields });
    this.registers = sram.registers("parityTags", { set: NONE, ways: 0 });
    monitor.declareLoop("parityTags.ways", sets.mostWays);
  }

  /** The set that is at hand. */
  get set(): number {
    return this.registers.set;
  }

  /** That of all writes to the set at hand, which depends on no other set. */
  get lane(): Lane {
    return laneOf(this.region, this.registers.set);
  }

  /** Returns when the set's tags arrive. */
  load(set: number, issue: Cycle): Cycle {
    const { registers, sets } = this;
    registers.set = set;
    registers.ways = sets.waysOf(set);
    return this.context.dram.read(this.region, set * sets.mostWays, this.tags, registers.ways, Cause.parity, issue);
  }

  /** The way with the group's line, or `NONE`. */
  find(group: number): number {
    for (let way = 0; way < this.registers.ways; way++) if (this.ownerOf(way) === FIRST_GROUP + group) return way;
    return NONE;
  }

  /** A way with no line if there is one, or else the first that was not used recently. */
  victim(): number {
    let stale = 0;
    for (let way = this.registers.ways - 1; way >= 0; way--) {
      if (this.ownerOf(way) < FIRST_GROUP) return way;
      if ((this.tags[way] & RECENT) === 0) stale = way;
    }
    return stale;
  }

  ownerOf(way: number): number {
    return this.tags[way] & OWNER_MASK;
  }

  isDirty(way: number): boolean {
    return (this.tags[way] & DIRTY) !== 0;
  }

  /** Notes a use of a way that is the group's, or nobody's. When all ways are recent, the others cease to be. */
  use(way: number, group: number, isWrite: boolean, issue: Cycle): void {
    const { tags, registers } = this;
    const tag = (FIRST_GROUP + group) | RECENT | (isWrite ? DIRTY : tags[way] & DIRTY);
    if (tag === tags[way]) return;
    let ofAll = RECENT;
    for (let other = 0; other < registers.ways; other++) if (other !== way) ofAll &= tags[other];
    for (let other = 0; other < registers.ways; other++) tags[other] &= ~ofAll;
    this.store(way, tag, issue);
  }

  free(way: number, issue: Cycle): void {
    if (this.tags[way] !== FREE_BLOCK) this.store(way, FREE_BLOCK, issue);
  }

  private store(way: number, tag: number, issue: Cycle): void {
    const { set, ways } = this.registers;
    this.tags[way] = tag;
    this.context.dram.write(this.region, set * this.sets.mostWays, this.tags, ways, Cause.parity, issue, this.lane);
  }
}
