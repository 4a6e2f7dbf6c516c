import { t } from "typescript-fsm";
import { Cause } from "../../../hal/causes.js";
import type { Cycle } from "../../../hal/clock.js";
import type { Lane, Region } from "../../../hal/dram.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import type { Context } from "../../runtime/context.js";
import { DramTable } from "../../runtime/dram-table.js";
import { laneOf } from "../../runtime/lanes.js";
import { Loop } from "../../runtime/loop.js";
import { defineEvents, Machine, rest } from "../../runtime/machine.js";
import { Misses } from "../../runtime/misses.js";
import {
  claimParityCounters,
  FIRST_GROUP,
  FREE_BLOCK,
  NEVER_USED,
  PARITY_REGION,
  type ParityCounters,
  type ParityKeeper,
} from "./parity-keeper.js";
import { ParitySets } from "./parity-sets.js";
import { ParityTags } from "./parity-tags.js";

const Event = defineEvents("absentToRead", "absentToWrite", "dirty", "fetch", "blank", "overwrite");

/** The DRAM region with the one word that says whose parity the draft page holds. */
export const DRAFT_OWNER_REGION = "repram.parityDraftOwner";

/**
 * Parity kept by line: the buffer is a set-associative, write-back cache of the backing store, and a group's block is
 * just its number. A new group's parity is drafted on one extra page, where a power cut harms nothing, and stays there
 * until the page is needed again. The lines of a group that has disbanded are left to be pushed out or overwritten.
 */
export class ParityLines implements ParityKeeper {
  /** Even a buffer with room to spare may have a full set, so this keeper always spills. */
  readonly admitsGroups = true;

  private readonly region: Region;
  private readonly sets: ParitySets;
  private readonly tags: ParityTags;
  private readonly draftOwner: DramTable;
  /** No group has this number. */
  private readonly draftBlock: number;
  private readonly moving: Int32Array;
  /** The tags are in DRAM, where a request to a set waits for the miss before it. */
  private readonly misses: Misses;
  private readonly linesOfDraft: Loop;
  /** `ready` is when the access under way can take its next step. The clock stays put, so that PCM reads overlap it. */
  private readonly registers: {
    draftedGroup: number;
    group: number;
    line: number;
    way: number;
    fill: number;
    ready: Cycle;
    spillsDone: Cycle;
  };
  private readonly machine: Machine;
  private readonly counters: ParityCounters;

  constructor(private readonly context: Context) {
    const { parityPages, parityByLine } = context.settings.repram;
    const { pages, linesPerPage } = context.geometry;
    const lines = { entries: (parityPages + 1) * linesPerPage, fields: { parity: 32 * DATA_WORDS } };
    const owner = { entries: 1, fields: { owner: bitsFor(FIRST_GROUP + pages) } };
    this.region = context.dram.claim(PARITY_REGION, lines.entries * DATA_WORDS, lines);
    this.sets = new ParitySets(parityPages, parityByLine.ways, linesPerPage);
    this.tags = new ParityTags(context, this.sets);
    this.draftOwner = new DramTable(context, DRAFT_OWNER_REGION, 1, Cause.parity, owner);
    this.draftBlock = pages;
    this.moving = context.sram.words("parityLines.moving", DATA_WORDS);
    this.registers = context.sram.registers("parityLines", {
      draftedGroup: NONE,
      group: NONE,
      line: NONE,
      way: NONE,
      fill: NONE,
      ready: 0,
      spillsDone: 0,
    });
    this.counters = claimParityCounters(context.monitor);
    this.misses = new Misses(context, "parityLines", 0, Cause.paritySpill);
    this.linesOfDraft = new Loop(context, "parityLines.linesOfDraft", linesPerPage, Cause.parity);
    this.machine = new Machine(context, {
      name: "parityLines",
      events: Event,
      maxSteps: 3,
      rows: [
        t("idle", Event.absentToRead, "allocating", () => this.chooseWay(Event.fetch)),
        t("idle", Event.absentToWrite, "allocating", () => this.chooseWay(Event.overwrite)),
        t("allocating", Event.dirty, "spilling", () => this.spill()),
        t("allocating", Event.blank, "idle", rest),
        t("allocating", Event.fetch, "idle", () => this.fetch()),
        t("allocating", Event.overwrite, "idle", () => this.vacate()),
        t("spilling", Event.fetch, "idle", () => this.fetch()),
        t("spilling", Event.overwrite, "idle", () => this.vacate()),
      ],
    });
  }

  boot(): void {
    const owner = this.draftOwner.get(0);
    this.registers.draftedGroup = owner >= FIRST_GROUP ? owner - FIRST_GROUP : NONE;
  }

  locate(group: number): number {
    return group === this.registers.draftedGroup ? this.draftBlock : group;
  }

  readLine(block: number, line: number, into: Int32Array, issue: Cycle): Cycle {
    if (block === this.draftBlock) return this.read(this.draftOffset(line), into, issue);
    const { registers, tags } = this;
    registers.ready = tags.load(this.sets.setOf(block, line), issue);
    if (!this.seek(block, line)) this.allocate(Event.absentToRead);
    const done = this.read(this.wayOffset, into, registers.ready);
    tags.use(registers.way, block, false, done);
    return done;
  }

  writeLine(block: number, line: number, from: Int32Array): void {
    const { now } = this.context.clock;
    if (block === this.draftBlock) this.write(this.draftOffset(line), from, now, laneOf(this.region, line));
    else this.writeInSet(block, line, from, now);
  }

  draftNewGroup(): number {
    if (this.registers.draftedGroup !== NONE) this.emptyDraft();
    return this.draftBlock;
  }

  draftSuccessor(): number {
    return this.draftNewGroup();
  }

  stageOwner(_block: number, group: number): void {
    this.context.transaction.stage(this.draftOwner, 0, FIRST_GROUP + group);
    this.registers.draftedGroup = group;
    this.counters.pagesTaken.add(1);
  }

  stageFree(group: number): void {
    this.counters.pagesFreed.add(1);
    if (group !== this.registers.draftedGroup) return;
    this.context.transaction.stage(this.draftOwner, 0, FREE_BLOCK);
    this.registers.draftedGroup = NONE;
  }

  /** The draft stays the truth until all of it is in the sets. */
  private emptyDraft(): void {
    const { registers, moving } = this;
    const { clock, geometry } = this.context;
    registers.spillsDone = 0;
    for (let line = 0; line < geometry.linesPerPage; line++) {
      this.linesOfDraft.turn();
      clock.waitUntil(this.read(this.draftOffset(line), moving, clock.now));
      this.writeInSet(registers.draftedGroup, line, moving, clock.now);
      clock.waitUntil(registers.ready);
    }
    clock.waitUntil(registers.spillsDone);
    this.draftOwner.set(0, FREE_BLOCK);
    registers.draftedGroup = NONE;
  }

  /** A line that is there turns dirty before it changes. One that is not gets its tag only after its data. */
  private writeInSet(group: number, line: number, from: Int32Array, issue: Cycle): void {
    const { registers, tags } = this;
    const set = this.sets.setOf(group, line);
    // A host's write has just read the old parity, and the tags with it.
    registers.ready = set === tags.set ? issue : tags.load(set, issue);
    const isThere = this.seek(group, line);
    if (isThere) tags.use(registers.way, group, true, registers.ready);
    else this.allocate(Event.absentToWrite);
    this.write(this.wayOffset, from, registers.ready, tags.lane);
    if (!isThere) tags.use(registers.way, group, true, registers.ready);
  }

  private seek(group: number, line: number): boolean {
    const { registers } = this;
    registers.group = group;
    registers.line = line;
    registers.way = this.tags.find(group);
    return registers.way !== NONE;
  }

  private allocate(event: number): void {
    this.misses.begin(this.registers.ready);
    this.machine.run(event);
    this.misses.end(NONE, this.registers.ready);
  }

  private chooseWay(fill: number): number {
    const { registers, tags } = this;
    registers.way = tags.victim();
    registers.fill = fill;
    if (tags.isDirty(registers.way)) return Event.dirty;
    return fill === Event.fetch && tags.ownerOf(registers.way) === NEVER_USED ? Event.blank : fill;
  }

  private spill(): number {
    const { registers, tags } = this;
    const group = tags.ownerOf(registers.way) - FIRST_GROUP;
    const line = this.sets.lineOf(group, tags.set);
    const { store } = this.context;
    const done = store.saveLine(
      group,
      line,
      this.region,
      this.wayOffset,
      Cause.paritySpill,
      registers.ready,
      tags.lane,
    );
    registers.spillsDone = Math.max(registers.spillsDone, done);
    this.counters.spills.add(1);
    return registers.fill;
  }

  /** The way is nobody's while its data changes, so a power cut leaves no line under another's tag. */
  private vacate(): number {
    this.tags.free(this.registers.way, this.registers.ready);
    return NONE;
  }

  private fetch(): number {
    const { registers } = this;
    const { group, line, ready } = registers;
    this.vacate();
    const { store } = this.context;
    registers.ready = store.loadLine(
      group,
      line,
      this.region,
      this.wayOffset,
      Cause.paritySpill,
      ready,
      this.tags.lane,
    );
    this.counters.fetches.add(1);
    return NONE;
  }

  private read(offset: number, into: Int32Array, issue: Cycle): Cycle {
    return this.context.dram.read(this.region, offset, into, DATA_WORDS, Cause.parity, issue);
  }

  private write(offset: number, from: Int32Array, issue: Cycle, lane: Lane): void {
    this.context.dram.write(this.region, offset, from, DATA_WORDS, Cause.parity, issue, lane);
  }

  private get wayOffset(): number {
    return this.sets.placeOf(this.tags.set, this.registers.way) * DATA_WORDS;
  }

  private draftOffset(line: number): number {
    const { settings, geometry } = this.context;
    return (settings.repram.parityPages * geometry.linesPerPage + line) * DATA_WORDS;
  }
}
