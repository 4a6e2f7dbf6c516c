import { t } from "typescript-fsm";
import { Cause } from "../../../hal/causes.js";
import { NONE } from "../../../hal/geometry.js";
import type { Counter } from "../../../hal/monitor.js";
import type { Context } from "../../runtime/context.js";
import { defineEvents, Machine, rest } from "../../runtime/machine.js";
import { Misses } from "../../runtime/misses.js";
import { createFaultFilter, type FaultFilter } from "./fault-filter.js";
import type { SecondLevel } from "./levels.js";
import { MappingCache } from "./mapping-cache.js";
import type { MissRoutine } from "./miss-routine.js";
import { PageRecord, PageState, RECORD_WORDS } from "./page-record.js";

const Event = defineEvents("lookUp", "pristine", "suspect", "miss", "faulty", "falsePositive");

export type MissService = Pick<MissRoutine, "fetch">;

/** Finds a page's record for an access: the filter, then the mapping caches, then the service routine. */
export class PageLookup {
  private readonly found: PageRecord;
  private readonly filter: FaultFilter;
  /** Besides parity groups, this one keeps parked pages and the filter's false positives. */
  private readonly parityCache: MappingCache;
  private readonly mirrorCache: MappingCache | undefined;
  /** The two caches share the service routine. The mirror cache's slots follow the other's. */
  private readonly misses: Misses;
  private readonly registers: { page: number; filterIsEmpty: number };
  private readonly machine: Machine;
  private readonly filterQueries: Counter;
  private readonly falsePositives: Counter;
  private readonly cacheLookups: Counter;
  private readonly cacheMisses: Counter;

  constructor(
    private readonly context: Context,
    private readonly missRoutine: MissService,
    secondLevel: SecondLevel,
  ) {
    const { sram, monitor } = context;
    const { entries } = context.settings.repram.mappingCache;
    this.found = new PageRecord(sram.words("lookup.record", RECORD_WORDS));
    this.filter = createFaultFilter(context);
    this.parityCache = new MappingCache(context, "repram.pdrCache", entries);
    this.mirrorCache = secondLevel === "mirror" ? new MappingCache(context, "repram.mdrCache", entries) : undefined;
    this.misses = new Misses(context, "repram.mappingCaches", (this.mirrorCache ? 2 : 1) * entries, Cause.mappingMiss);
    this.registers = sram.registers("lookup", { page: NONE, filterIsEmpty: 1 });
    this.filterQueries = monitor.hostCounter("filter.queries");
    this.falsePositives = monitor.hostCounter("filter.falsePositives");
    this.cacheLookups = monitor.hostCounter("mappingCache.lookups");
    this.cacheMisses = monitor.hostCounter("mappingCache.misses");
    this.machine = new Machine(context, {
      name: "lookup",
      events: Event,
      maxSteps: 4,
      rows: [
        t("idle", Event.lookUp, "filtering", () => this.askFilter()),
        t("filtering", Event.pristine, "idle", rest),
        t("filtering", Event.suspect, "searching", () => this.askCaches()),
        t("searching", Event.faulty, "idle", rest),
        t("searching", Event.falsePositive, "idle", rest),
        t("searching", Event.miss, "servicing", () => this.serviceMiss()),
        t("servicing", Event.faulty, "idle", rest),
        t("servicing", Event.falsePositive, "idle", rest),
      ],
    });
  }

  /** The arena comes cleared. Hardware has to clear its tables here. */
  boot(): void {}

  find(page: number): PageRecord {
    this.registers.page = page;
    this.machine.run(Event.lookUp);
    return this.found;
  }

  noteFaulty(page: number): void {
    this.registers.filterIsEmpty = 0;
    this.filter.add(page);
  }

  noteChange(page: number): void {
    this.noteFaulty(page);
    this.parityCache.invalidate(page);
    this.mirrorCache?.invalidate(page);
  }

  private askFilter(): number {
    this.context.clock.spend(Cause.bloom, this.context.settings.repram.filter.cycles);
    this.filterQueries.add(1);
    if (this.registers.filterIsEmpty === 0 && this.filter.mayHold(this.registers.page)) return Event.suspect;
    this.found.setHealthy();
    return Event.pristine;
  }

  private askCaches(): number {
    const { page } = this.registers;
    this.context.clock.spend(Cause.mappingCache, this.context.settings.repram.mappingCache.cycles);
    this.cacheLookups.add(1);
    const slot = this.parityCache.find(page, this.found);
    const mirrorSlot = slot === NONE && this.mirrorCache ? this.mirrorCache.find(page, this.found) : NONE;
    if (slot === NONE && mirrorSlot === NONE) return Event.miss;
    this.misses.hit(slot === NONE ? this.firstMirrorSlot + mirrorSlot : slot);
    return this.classify();
  }

  private serviceMiss(): number {
    const { found, misses, mirrorCache } = this;
    const { page } = this.registers;
    misses.begin();
    this.missRoutine.fetch(page, found);
    this.cacheMisses.add(1);
    const isMirrored = mirrorCache && found.state === PageState.mirrored;
    misses.end(
      isMirrored ? this.firstMirrorSlot + mirrorCache.insert(page, found) : this.parityCache.insert(page, found),
    );
    return this.classify();
  }

  private get firstMirrorSlot(): number {
    return this.context.settings.repram.mappingCache.entries;
  }

  private classify(): number {
    if (this.found.state !== PageState.healthy) return Event.faulty;
    this.falsePositives.add(1);
    return Event.falsePositive;
  }
}
