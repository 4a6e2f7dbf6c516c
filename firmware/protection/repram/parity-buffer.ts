import { t } from "typescript-fsm";
import { Cause } from "../../../hal/causes.js";
import type { Cycle } from "../../../hal/clock.js";
import type { Region } from "../../../hal/dram.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { AssociativeTable } from "../../runtime/associative-table.js";
import type { Context } from "../../runtime/context.js";
import { DramTable } from "../../runtime/dram-table.js";
import { defineEvents, Machine } from "../../runtime/machine.js";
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
  private readonly registers: { group: number; block: number; blockWasUsed: number; spillDone: Cycle };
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
    context.monitor.declareLoop("repram.bootParityBlocks", blockCount);
    this.registers = context.sram.registers("parityBuffer", {
      group: NONE,
      block: NONE,
      blockWasUsed: 0,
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
    for (let block = 0; block < this.blocks.slots; block++) {
      const owner = this.owners.get(block);
      if (owner >= FIRST_GROUP) this.blocks.assign(block, owner - FIRST_GROUP);
    }
  }

  locate(group: number): number {
    const block = this.blocks.find(group);
    if (block !== NONE) {
      this.blocks.touch(block);
      return block;
    }
    this.registers.group = group;
    this.machine.run(Event.groupAbsent);
    return this.registers.block;
  }

  readLine(block: number, line: number, into: Int32Array, issue: Cycle): Cycle {
    return this.context.dram.read(this.region, this.offsetOf(block, line), into, DATA_WORDS, Cause.parity, issue);
  }

  writeLine(block: number, line: number, from: Int32Array): void {
    const { dram, clock } = this.context;
    dram.write(this.region, this.offsetOf(block, line), from, DATA_WORDS, Cause.parity, clock.now);
  }

  draftNewGroup(): number {
    this.registers.group = NONE;
    this.machine.run(Event.groupForming);
    return this.registers.block;
  }

  draftSuccessor(group: number): number {
    this.locate(group);
    this.owners.set(this.blocks.oldest, FREE_BLOCK);
    return this.blocks.oldest;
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

  private takeFreeBlock(): number {
    const registers = this.registers;
    registers.block = this.blocks.oldest;
    registers.blockWasUsed = this.owners.get(registers.block) === NEVER_USED ? 0 : 1;
    registers.spillDone = 0;
    if (registers.blockWasUsed === 0) this.owners.set(registers.block, FREE_BLOCK);
    return this.isFull ? Event.full : this.howToFill();
  }

  private howToFill(): number {
    if (this.registers.group === NONE) return Event.draftReady;
    return this.registers.blockWasUsed === 0 ? Event.blank : Event.fetch;
  }

  private spill(): number {
    const { store, clock } = this.context;
    const victim = this.blocks.nextOldest(this.registers.block);
    this.registers.spillDone = store.save(this.blocks.keyAt(victim), this.region, victim, Cause.paritySpill, clock.now);
    this.owners.set(victim, FREE_BLOCK);
    this.blocks.free(victim);
    this.counters.spills.add(1);
    return this.howToFill();
  }

  private fetch(): number {
    const { store, clock } = this.context;
    const fetched = store.load(this.registers.group, this.region, this.registers.block, Cause.paritySpill, clock.now);
    this.counters.fetches.add(1);
    this.adopt();
    clock.waitUntil(fetched);
    return NONE;
  }

  private adopt(): number {
    const { block, group } = this.registers;
    this.owners.set(block, FIRST_GROUP + group);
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
