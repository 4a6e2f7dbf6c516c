import { t } from "typescript-fsm";
import { Cause } from "../../../hal/causes.js";
import { NONE } from "../../../hal/geometry.js";
import type { Context } from "../../runtime/context.js";
import { defineEvents, Machine, rest } from "../../runtime/machine.js";
import { Evacuator } from "./evacuator.js";
import { GroupBuilder } from "./group-builder.js";
import { Matcher } from "./matcher.js";
import { MAX_UNTESTED_PAGES } from "./page-lists.js";
import { MAX_GROUP_SIZE, type PageRecord, PageState } from "./page-record.js";
import { PageTester } from "./page-tester.js";
import type { Pages } from "./pages.js";

const Event = defineEvents(
  "rescue",
  "release",
  "resume",
  "evacuated",
  "noReserve",
  "untested",
  "allTested",
  "pooled",
  "retired",
  "matched",
  "unmatched",
  "copyNeeded",
  "grouped",
  "misfit",
);

/** Groups that may come to nothing in one run, because a fault appeared while they were being built. */
const MAX_MISFITS = 8;

/** Takes pages round RePRAM's cycle: off their cells, through the test, into a pool, and into a group. */
export class Recycler {
  private readonly evacuator: Evacuator;
  private readonly tester: PageTester;
  private readonly matcher: Matcher;
  private readonly builder: GroupBuilder;
  private readonly record: PageRecord;
  private readonly partner: PageRecord;
  private readonly registers: { page: number; groupSize: number; misfits: number };
  private readonly machine: Machine;

  constructor(
    private readonly context: Context,
    private readonly pages: Pages,
  ) {
    this.evacuator = new Evacuator(context, pages);
    this.tester = new PageTester(context, pages.verifier, pages.linesOfPage);
    this.matcher = new Matcher(context);
    this.builder = new GroupBuilder(context, pages, this.matcher.members);
    this.record = pages.directory.claimRecord("recycler.record");
    this.partner = pages.directory.claimRecord("recycler.partner");
    this.registers = context.sram.registers("recycler", { page: NONE, groupSize: 0, misfits: 0 });
    this.machine = new Machine(context, {
      name: "recycler",
      events: Event,
      maxSteps: 4 * (MAX_UNTESTED_PAGES + MAX_MISFITS) + 3,
      rows: [
        t("idle", Event.rescue, "evacuating", () => this.park()),
        t("idle", Event.release, "evacuating", () => this.vacate()),
        t("idle", Event.resume, "choosing", () => this.chooseUntested()),
        t("evacuating", Event.noReserve, "idle", rest),
        t("evacuating", Event.evacuated, "choosing", () => this.chooseUntested()),
        t("choosing", Event.allTested, "idle", rest),
        t("choosing", Event.untested, "testing", () => this.test()),
        t("testing", Event.retired, "choosing", () => this.chooseUntested()),
        t("testing", Event.pooled, "matching", () => this.match()),
        t("matching", Event.unmatched, "choosing", () => this.chooseUntested()),
        t("matching", Event.copyNeeded, "choosing", () => this.askForPage()),
        t("matching", Event.matched, "building", () => this.build()),
        t("building", Event.grouped, "choosing", () => this.chooseUntested()),
        t("building", Event.misfit, "choosing", () => this.chooseUntested()),
      ],
    });
  }

  /** Moves a page's data to a reserve page, if there is one, and recycles the cells that it leaves. */
  rescue(page: number): void {
    this.run(Event.rescue, page);
  }

  release(page: number): void {
    this.run(Event.release, page);
  }

  /** Takes up the pages whose test a power cut prevented. */
  resume(): void {
    this.run(Event.resume, NONE);
  }

  private run(event: number, page: number): void {
    this.registers.page = page;
    this.registers.misfits = 0;
    const outer = this.context.clock.beginChore(Cause.recycling);
    this.machine.run(event);
    this.context.clock.endChore(outer);
  }

  private park(): number {
    return this.evacuator.park(this.registers.page) ? Event.evacuated : Event.noReserve;
  }

  private vacate(): number {
    this.evacuator.vacate(this.registers.page);
    return Event.evacuated;
  }

  private chooseUntested(): number {
    const { untested } = this.pages.directory.lists;
    if (untested.count === 0) return Event.allTested;
    this.registers.page = untested.at(0);
    return Event.untested;
  }

  private test(): number {
    const { page } = this.registers;
    this.pages.directory.load(page, this.record);
    const faults = this.record.faults > 0 ? this.record.faults : this.tester.test(page);
    const isUsable = faults !== NONE && faults < this.context.settings.repram.retireFaults;
    this.restate(page, isUsable ? PageState.pooled : PageState.retired, Math.max(faults, 0));
    return isUsable ? Event.pooled : Event.retired;
  }

  private match(): number {
    const { directory, parityBuffer } = this.pages;
    const { registers } = this;
    const pool = directory.lists.poolFor(this.record.faults);
    registers.groupSize = pool === directory.lists.firstPool ? MAX_GROUP_SIZE : 2;
    const mayForm = registers.misfits < MAX_MISFITS && (this.isMirror || parityBuffer.admitsGroups);
    if (!mayForm || !this.matcher.match(registers.page, pool, registers.groupSize)) return Event.unmatched;
    return this.isMirror ? this.chooseCopy() : Event.matched;
  }

  /** A pair holds one page's data, so one of the two must be vacant, and becomes the copy. */
  private chooseCopy(): number {
    const { members } = this.matcher;
    this.pages.directory.load(members[1], this.partner);
    if (this.partner.isVacant) return Event.matched;
    if (!this.record.isVacant) return this.partner.isWanted ? Event.unmatched : Event.copyNeeded;
    members[0] = members[1];
    members[1] = this.registers.page;
    return Event.matched;
  }

  /** Once sparing has moved the page's data and released it, it is matched again. */
  private askForPage(): number {
    this.record.isWanted = true;
    this.pages.directory.update(this.registers.page, this.record);
    return this.chooseUntested();
  }

  private build(): number {
    const misfit = this.builder.build(this.registers.groupSize, this.isMirror);
    if (misfit === NONE) return Event.grouped;
    this.registers.misfits++;
    this.restate(misfit, PageState.untested, 0);
    return Event.misfit;
  }

  private get isMirror(): boolean {
    return this.registers.groupSize === 2 && this.pages.levels.secondLevel === "mirror";
  }

  /** Changes a parked page's state, and leaves its new record in `record`. */
  private restate(page: number, state: PageState, faults: number): void {
    const { directory } = this.pages;
    directory.load(page, this.record);
    this.record.setParked(state, this.record.reserve, faults);
    directory.update(page, this.record);
  }
}
