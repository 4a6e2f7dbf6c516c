import { Cause } from "../../../hal/causes.js";
import { NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import type { Context } from "../../runtime/context.js";
import { DramTable } from "../../runtime/dram-table.js";
import { Loop } from "../../runtime/loop.js";
import { RandomBits } from "../../runtime/random-bits.js";
import { MAX_GROUP_SIZE, type PageRecord, PageState } from "./page-record.js";
import { PageSet } from "./page-set.js";

/** Pages await their test only while the recycler runs: one group's members, and those of a run that was cut. */
export const MAX_UNTESTED_PAGES = 2 * MAX_GROUP_SIZE;

/** The lists that pages wait in. A page's record decides which one it is in. */
export class PageLists {
  readonly untested: PageSet;
  /** Tested pages that wait for a group of three, and for a pair. */
  readonly firstPool: PageSet;
  readonly secondPool: PageSet;
  /** Vacant pages that have found a group, and can serve as spares. */
  readonly recycled: PageSet;

  private readonly freeReserve: PageSet;
  private readonly reserves: Loop;
  private readonly random: RandomBits;

  constructor(
    private readonly context: Context,
    private readonly hasFirstLevel: boolean,
  ) {
    const { pages } = context.geometry;
    const positions = new DramTable(context, "repram.listPositions", pages, Cause.recycling, {
      entries: pages,
      fields: { position: bitsFor(pages) },
    });
    this.untested = new PageSet(context, "repram.untested", MAX_UNTESTED_PAGES, positions);
    this.firstPool = new PageSet(context, "repram.firstPool", pages, positions);
    this.secondPool = new PageSet(context, "repram.secondPool", pages, positions);
    this.recycled = new PageSet(context, "repram.recycled", pages, positions);
    this.freeReserve = new PageSet(context, "repram.freeReserve", context.settings.layout.reservePages, positions);
    this.random = new RandomBits(context, "repram.reserveChoice");
    this.reserves = new Loop(
      context,
      "repram.reservePagesTried",
      context.settings.layout.reservePages,
      Cause.recycling,
    );
  }

  /** Starts with every reserve page free; `enlist` then takes out those that are in use or retired. */
  boot(): void {
    const { frames, sparePages, reservePages } = this.context.settings.layout;
    for (let index = 0; index < reservePages; index++) this.freeReserve.add(frames + sparePages + index);
  }

  poolFor(faults: number): PageSet {
    return this.hasFirstLevel && faults <= this.context.settings.repram.switchFaults ? this.firstPool : this.secondPool;
  }

  /** Puts a page that is in no list into the one that its record calls for, if any. */
  enlist(page: number, record: PageRecord): void {
    const { state } = record;
    if (record.reserve !== NONE) this.freeReserve.remove(record.reserve);
    if (state === PageState.untested) this.untested.add(page);
    else if (state === PageState.pooled) this.poolFor(record.faults).add(page);
    else if (state === PageState.retired) this.freeReserve.remove(page);
    else if (record.isVacant && state !== PageState.mirrorCopy) this.recycled.add(page);
  }

  delist(page: number): void {
    this.untested.remove(page);
    this.firstPool.remove(page);
    this.secondPool.remove(page);
    this.recycled.remove(page);
  }

  /** A free reserve page, chosen at random to spread their wear, or `NONE`. Only a record makes the taking last. */
  takeReserve(): number {
    if (this.freeReserve.count === 0) return NONE;
    this.reserves.turn();
    const page = this.freeReserve.at(this.random.below(this.freeReserve.count));
    this.freeReserve.remove(page);
    return page;
  }

  returnReserve(page: number): void {
    this.freeReserve.add(page);
  }
}
