import { t } from "typescript-fsm";
import { Cause } from "../../../hal/causes.js";
import type { Cycle, Scoreboard } from "../../../hal/clock.js";
import type { Lane, Region } from "../../../hal/dram.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { AssociativeTable } from "../../runtime/associative-table.js";
import type { Context } from "../../runtime/context.js";
import { DramTable } from "../../runtime/dram-table.js";
import { laneOf } from "../../runtime/lanes.js";
import { Loop } from "../../runtime/loop.js";
import { defineEvents, Machine } from "../../runtime/machine.js";
import { claimFills, Misses } from "../../runtime/misses.js";
import {
  claimParityCounters,
  FIRST_GROUP,
  FREE_BLOCK,
  NEVER_USED,
  PARITY_REGION,
  type ParityCounters,
  type ParityKeeper,
} from "./parity-keeper.js";

const Event = defineEvents("groupAbsent", "groupForming", "full", "fetch", "blank", "draftReady");

/** The DRAM region that says, for each block of the buffer, whose parity it holds. */
export const PARITY_OWNERS_REGION = "repram.parityOwners";

/**
 * The parity pages in controller DRAM. When it is full, the least recently used page spills to the backing store.
 * It has one block more than its size, which is always free. That lets a spill and a fetch overlap, and gives a
 * new group's parity a place to be drafted where a power cut harms nothing.
 */
export class ParityBuffer implements ParityKeeper {
  private readonly region: Region;
  private readonly owners: DramTable;
  private readonly blocks: AssociativeTable;
  private readonly misses: Misses;
  /** For the blocks that needed no fetch, whose owner must still be on record before they change. */
  private readonly blanks: Scoreboard;
  private readonly bootScan: Loop;
  /** Spills, fetches and their changes of owner take effect in the order in which they were made. */
  private readonly lane: Lane;
  private readonly registers: Record<"group" | "block" | "blockWasUsed" | "allWereUsed", number> & { spillDone: Cycle };
  private readonly machine: Machine;
  private readonly counters: ParityCounters;

  constructor(private readonly context: Context) {
    const blockCount = context.settings.repram.parityPages + 1;
    const { pages, linesPerPage } = context.geometry;
    const lines = { entries: blockCount * linesPerPage, fields: { parity: 32 * DATA_WORDS } };
    const owners = { entries: blockCount, fields: { owner: bitsFor(FIRST_GROUP + pages) } };
    this.region = context.dram.claim(PARITY_REGION, lines.entries * DATA_WORDS, lines);
    this.owners = new DramTable(context, PARITY_OWNERS_REGION, blockCount, Cause.parity, owners);
    this.blocks = new AssociativeTable(context, "repram.parityBlocks", blockCount, pages);
    this.misses = new Misses(context, "repram.parityBlocks", blockCount, Cause.paritySpill);
    this.blanks = claimFills(context, "repram.blankParityBlocks", blockCount, Cause.parity);
    this.bootScan = new Loop(context, "repram.bootParityBlocks", blockCount, Cause.parity);
    this.lane = laneOf(this.owners.region, 0);
    this.registers = context.sram.registers("parityBuffer", {
      group: NONE,
      block: NONE,
      blockWasUsed: 0,
      allWereUsed: 0,
      spillDone: 0,
    });
    this.counters = claimParityCounters(context.monitor);
    this.machine = new Machine(context, {
      name: "parityBuffer",
      events: Event,
      maxSteps: 3,
      rows: [
        t("idle", Event.groupAbsent, "allocating", () => this.takeFreeBlock()),
        t("idle", Event.groupForming, "allocating", () => this.takeFreeBlock()),
        t("allocating", Event.full, "spilling", () => this.spill()),
        t("allocating", Event.fetch, "idle", () => this.fetch()),
        t("allocating", Event.blank, "idle", () => this.adopt()),
        t("allocating", Event.draftReady, "idle", () => this.awaitSpill()),
        t("spilling", Event.fetch, "idle", () => this.fetch()),
        t("spilling", Event.blank, "idle", () => this.adopt()),
        t("spilling", Event.draftReady, "idle", () => this.awaitSpill()),
      ],
    });
  }

  get admitsGroups(): boolean {
    return !this.isFull || this.context.settings.repram.whenParityFull === "spill";
  }

  boot(): void {
    this.registers.allWereUsed = 1;
    for (let block = 0; block < this.blocks.slots; block++) {
      this.bootScan.turn();
      const owner = this.owners.get(block);
      if (owner === NEVER_USED) this.registers.allWereUsed = 0;
      if (owner >= FIRST_GROUP) this.blocks.assign(block, owner - FIRST_GROUP);
    }
  }

  locate(group: number): number {
    const block = this.blocks.find(group);
    if (block !== NONE) {
      this.blocks.touch(block);
      this.misses.hit(block);
      return block;
    }
    return this.allocate(group, Event.groupAbsent);
  }

  readLine(block: number, line: number, into: Int32Array, issue: Cycle): Cycle {
    return this.context.dram.read(this.region, this.offsetOf(block, line), into, DATA_WORDS, Cause.parity, issue);
  }

  writeLine(block: number, line: number, from: Int32Array): void {
    const { dram, clock } = this.context;
    const offset = this.offsetOf(block, line);
    this.blanks.await(block, clock.now);
    dram.write(this.region, offset, from, DATA_WORDS, Cause.parity, clock.now, laneOf(this.region, offset));
  }

  draftNewGroup(): number {
    return this.setAside(this.allocate(NONE, Event.groupForming));
  }

  draftSuccessor(group: number): number {
    this.locate(group);
    return this.setAside(this.blocks.oldest);
  }

  stageOwner(block: number, group: number): void {
    this.context.transaction.stage(this.owners, block, FIRST_GROUP + group);
    this.blocks.assign(block, group);
    this.counters.pagesTaken.add(1);
  }

  stageFree(group: number): void {
    this.counters.pagesFreed.add(1);
    const block = this.blocks.find(group);
    if (block === NONE) return;
    this.context.transaction.stage(this.owners, block, FREE_BLOCK);
    this.blocks.free(block);
  }

  private get isFull(): boolean {
    return this.blocks.used === this.blocks.slots - 1;
  }

  private allocate(group: number, event: number): number {
    this.registers.group = group;
    this.misses.begin();
    const isBlank = this.machine.run(event) === Event.blank;
    const { block } = this.registers;
    if (isBlank) this.blanks.release(block, this.context.clock.now);
    this.misses.end(isBlank ? NONE : block);
    return block;
  }

  /** In no lane, so that the spill which has freed the block is complete before a draft overwrites it. */
  private setAside(block: number): number {
    this.owners.set(block, FREE_BLOCK);
    return block;
  }

  /** Once the buffer has spilled, the table is not asked: its answer would wait for the spill before this one. */
  private takeFreeBlock(): number {
    const registers = this.registers;
    registers.block = this.blocks.oldest;
    registers.blockWasUsed = registers.allWereUsed || Number(this.owners.get(registers.block) !== NEVER_USED);
    registers.spillDone = 0;
    if (registers.blockWasUsed === 0) this.owners.set(registers.block, FREE_BLOCK, this.lane);
    return this.isFull ? Event.full : this.howToFill();
  }

  private howToFill(): number {
    if (this.registers.group === NONE) return Event.draftReady;
    return this.registers.blockWasUsed === 0 ? Event.blank : Event.fetch;
  }

  private spill(): number {
    const { store, clock } = this.context;
    const victim = this.blocks.nextOldest(this.registers.block);
    const group = this.blocks.keyAt(victim);
    this.registers.spillDone = store.save(group, this.region, victim, Cause.paritySpill, clock.now, this.lane);
    this.registers.allWereUsed = 1;
    this.owners.set(victim, FREE_BLOCK, this.lane);
    this.blocks.free(victim);
    this.counters.spills.add(1);
    return this.howToFill();
  }

  private fetch(): number {
    const { store, clock } = this.context;
    const { group, block } = this.registers;
    const fetched = store.load(group, this.region, block, Cause.paritySpill, clock.now, this.lane);
    this.counters.fetches.add(1);
    this.adopt();
    clock.waitUntil(fetched);
    return NONE;
  }

  private adopt(): number {
    const { block, group } = this.registers;
    this.owners.set(block, FIRST_GROUP + group, this.lane);
    this.blocks.assign(block, group);
    return this.awaitSpill();
  }

  private awaitSpill(): number {
    this.context.clock.waitUntil(this.registers.spillDone);
    return NONE;
  }

  private offsetOf(block: number, line: number): number {
    return (block * this.context.geometry.linesPerPage + line) * DATA_WORDS;
  }
}
