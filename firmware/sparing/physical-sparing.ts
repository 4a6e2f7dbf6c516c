import { t } from "typescript-fsm";
import { Cause } from "../../hal/causes.js";
import { NONE } from "../../hal/geometry.js";
import type { Counter } from "../../hal/monitor.js";
import { Status } from "../../hal/status.js";
import { MAX_FAILED_PAGES, type Protection } from "../protection/protection.js";
import type { Context } from "../runtime/context.js";
import { DramTable } from "../runtime/dram-table.js";
import { Loop } from "../runtime/loop.js";
import { defineEvents, Machine, rest } from "../runtime/machine.js";
import { RemapTable } from "../runtime/remap-table.js";
import { LINE_WORDS, type Line } from "../stage.js";
import { IdlePages } from "./idle-pages.js";
import type { Sparing } from "./sparing.js";

const Event = defineEvents(
  "pageFailed",
  "pageWanted",
  "turnDue",
  "spareFound",
  "spareFailed",
  "copied",
  "noSpareYet",
  "noSpareLeft",
  "hostYields",
  "foundReadOnly",
);

// The words of the stage's state in DRAM.
/** One more than a page that no frame maps to and that protection takes to be in use. Boot releases it. */
const LOOSE_PAGE = 0;
const READ_ONLY = 1;

/** Recycled pages can fail a copy and come back, so their number alone does not bound the tries. */
const RECYCLED_TRIES = 64;

/** Keeps spare pages idle, and swaps one in for each page that protection gives up. Recycled pages follow them. */
export class PhysicalSparing implements Sparing {
  private readonly pageOfFrame: RemapTable;
  private readonly state: DramTable;
  private readonly buffer: Line;
  private readonly idle: IdlePages;
  private readonly registers: Record<"readOnly" | "frame" | "source" | "sourceIdles" | "spare" | "triesLeft", number>;
  private readonly mostFailedPages: number;
  private readonly sparesTried: Loop;
  private readonly linesCopied: Loop;
  private readonly failedPages: Loop;
  private readonly machine: Machine;
  private readonly replacements: Counter;
  private readonly rotations: Counter;

  constructor(
    protected readonly context: Context,
    private readonly protection: Protection,
  ) {
    const { frames, sparePages } = context.settings.layout;
    this.pageOfFrame = new RemapTable(context, "sparing.map", frames, context.geometry.pages, Cause.sparing);
    this.state = new DramTable(context, "sparing.state", READ_ONLY + 1, Cause.sparing);
    this.idle = new IdlePages(context);
    this.buffer = context.sram.words("sparing.buffer", LINE_WORDS);
    this.registers = context.sram.registers("sparing", {
      readOnly: 0,
      frame: NONE,
      source: NONE,
      sourceIdles: 0,
      spare: NONE,
      triesLeft: 0,
    });
    this.mostFailedPages = MAX_FAILED_PAGES + context.settings.logic.journalSlots;
    this.sparesTried = new Loop(context, "sparing.sparesTried", sparePages + RECYCLED_TRIES, Cause.sparing);
    this.linesCopied = new Loop(context, "sparing.linesCopied", context.geometry.linesPerPage, Cause.sparing);
    this.failedPages = new Loop(context, "sparing.bootFailedPages", this.mostFailedPages, Cause.sparing);
    this.replacements = context.monitor.counter("sparing.replacements");
    this.rotations = context.monitor.counter("sparing.rotations");
    this.machine = new Machine(context, {
      name: "retirement",
      events: Event,
      maxSteps: 2 * (sparePages + RECYCLED_TRIES) + 2,
      rows: [
        t("serving", Event.pageFailed, "choosing", () => this.chooseSpare()),
        t("serving", Event.pageWanted, "choosing", () => this.chooseSpare()),
        t("serving", Event.turnDue, "choosing", () => this.chooseSpare()),
        t("serving", Event.foundReadOnly, "readOnly", rest),
        t("choosing", Event.spareFound, "copying", () => this.copy()),
        t("choosing", Event.noSpareYet, "serving", rest),
        t("choosing", Event.noSpareLeft, "readOnly", () => this.turnReadOnly()),
        t("choosing", Event.hostYields, "serving", () => this.dropFrame()),
        t("copying", Event.spareFailed, "choosing", () => this.chooseAgain()),
        t("copying", Event.copied, "serving", () => this.switchOver()),
      ],
    });
  }

  get isReadOnly(): boolean {
    return this.registers.readOnly !== 0;
  }

  boot(): void {
    this.pageOfFrame.boot();
    this.idle.boot();
    this.registers.readOnly = this.state.get(READ_ONLY);
    if (this.isReadOnly) {
      this.machine.run(Event.foundReadOnly);
      return;
    }
    const loosePage = this.state.get(LOOSE_PAGE) - 1;
    if (loosePage !== NONE) this.release(loosePage);
    for (let pages = 0; pages < this.mostFailedPages && !this.isReadOnly; pages++) {
      const page = this.protection.failedPage();
      if (page === NONE) return;
      this.failedPages.turn();
      const frame = this.pageOfFrame.indexOf(page);
      if (frame === NONE) this.discard(page);
      else this.replace(frame, page, Event.pageFailed);
    }
  }

  read(frame: number, line: number, into: Line): Status {
    return this.protection.read(this.pageOfFrame.get(frame), line, into);
  }

  write(frame: number, line: number, from: Line): Status {
    if (this.isReadOnly) return Status.readOnly;
    const page = this.pageOfFrame.get(frame);
    const status = this.protection.write(page, line, from);
    if (status === Status.ok) return status;
    this.replace(frame, page, status === Status.pageFailed ? Event.pageFailed : Event.pageWanted);
    if (this.registers.frame === NONE) return Status.frameLost;
    return this.isReadOnly ? Status.readOnly : Status.ok;
  }

  /** Moves a frame to a spare, if there is one, and lets its page idle among the spares. */
  protected rotate(frame: number): void {
    this.replace(frame, this.pageOfFrame.get(frame), Event.turnDue);
  }

  private replace(frame: number, page: number, event: number): void {
    const { clock, settings } = this.context;
    this.registers.frame = frame;
    this.registers.source = page;
    this.registers.sourceIdles = event === Event.turnDue ? 1 : 0;
    this.registers.triesLeft = settings.layout.sparePages + RECYCLED_TRIES;
    const outer = clock.beginChore(Cause.sparing);
    this.machine.run(event);
    clock.endChore(outer);
  }

  private chooseSpare(): number {
    const registers = this.registers;
    this.sparesTried.turn();
    registers.spare = registers.triesLeft-- > 0 ? this.takeSpare() : NONE;
    if (registers.spare !== NONE) return Event.spareFound;
    if (this.context.settings.hostYieldsFrames) return Event.hostYields;
    // Every other failed page has been released, so one that is left is the page being replaced.
    return this.protection.failedPage() === NONE ? Event.noSpareYet : Event.noSpareLeft;
  }

  private takeSpare(): number {
    if (this.idle.count > 0) return this.idle.first();
    const page = this.protection.recycledPage();
    if (page !== NONE) {
      this.state.set(LOOSE_PAGE, page + 1);
      this.protection.claim(page);
    }
    return page;
  }

  private copy(): number {
    const { source, spare } = this.registers;
    const { clock, geometry } = this.context;
    let isStored = true;
    clock.beginOverlap();
    for (let line = 0; line < geometry.linesPerPage && isStored; line++) {
      this.linesCopied.overlappingTurn();
      this.protection.read(source, line, this.buffer);
      isStored = this.protection.write(spare, line, this.buffer) !== Status.pageFailed;
    }
    clock.endOverlap();
    return isStored ? Event.copied : Event.spareFailed;
  }

  private chooseAgain(): number {
    this.discard(this.registers.spare);
    return this.chooseSpare();
  }

  private switchOver(): number {
    const { frame, source, sourceIdles, spare } = this.registers;
    this.stageUse(spare);
    this.pageOfFrame.stage(frame, spare);
    if (sourceIdles) this.idle.stageAdd(source);
    this.commitAndRelease(sourceIdles ? NONE : source);
    (sourceIdles ? this.rotations : this.replacements).add(1);
    return NONE;
  }

  /** The host must not use the frame again. */
  private dropFrame(): number {
    this.pageOfFrame.stage(this.registers.frame, NONE);
    this.commitAndRelease(this.registers.source);
    this.registers.frame = NONE;
    return NONE;
  }

  private discard(spare: number): void {
    this.stageUse(spare);
    this.commitAndRelease(spare);
  }

  private stageUse(spare: number): void {
    if (spare === this.idle.first()) this.idle.stageTake();
  }

  private commitAndRelease(loosePage: number): void {
    this.context.transaction.stage(this.state, LOOSE_PAGE, loosePage + 1);
    this.context.transaction.commit();
    if (loosePage !== NONE) this.release(loosePage);
  }

  private release(loosePage: number): void {
    this.protection.release(loosePage);
    this.state.set(LOOSE_PAGE, 0);
  }

  private turnReadOnly(): number {
    this.registers.readOnly = 1;
    this.state.set(READ_ONLY, 1);
    return NONE;
  }
}
