import { Cause } from "../hal/causes.js";
import { DATA_WORDS } from "../hal/geometry.js";
import type { Hal } from "../hal/hal.js";
import { bitsFor } from "../hal/shape.js";
import type { LevelerEntry, SchemeEntry, SparingEntry } from "./catalog.js";
import type { Leveler } from "./leveling/leveler.js";
import { PoisonKeeper, PoisonTable } from "./protection/poison.js";
import type { Protection } from "./protection/protection.js";
import type { Context } from "./runtime/context.js";
import { Transaction } from "./runtime/transaction.js";
import type { FirmwareSettings } from "./settings.js";
import type { Sparing } from "./sparing/sparing.js";
import { LINE_WORDS } from "./stage.js";

export interface StageChoice {
  readonly leveler: LevelerEntry;
  readonly sparing: SparingEntry;
  readonly scheme: SchemeEntry;
}

/** The three stages, stacked. Constructing it claims all memory and touches no device; requests go to `leveler`. */
export class Controller {
  readonly context: Context;
  readonly protection: Protection;
  readonly sparing: Sparing;
  readonly leveler: Leveler;

  constructor(hal: Hal, settings: FirmwareSettings, stages: StageChoice) {
    this.context = { ...hal, settings, transaction: new Transaction(hal), machines: [] };
    claimLineBuffers(this.context);
    const poison = new PoisonTable(this.context);
    this.protection = new PoisonKeeper(stages.scheme.create(this.context, poison), poison);
    this.sparing = stages.sparing.create(this.context, this.protection);
    this.leveler = stages.leveler.create(this.context, this.sparing);
  }

  boot(): void {
    const { clock, transaction } = this.context;
    const outer = clock.beginChore(Cause.boot);
    transaction.boot();
    this.protection.boot();
    this.sparing.boot();
    this.leveler.boot();
    clock.endChore(outer);
  }
}

/** The stages are written for one line at a time. Hardware keeps this much for each further one that it overlaps. */
function claimLineBuffers({ sram, geometry, settings }: Context): void {
  const fields = {
    data: 32 * DATA_WORDS,
    isDamaged: 1,
    isWrite: 1,
    page: bitsFor(geometry.pages),
    line: bitsFor(geometry.linesPerPage),
  };
  for (const name of ["requests", "moveLines"] as const) {
    const entries = settings.logic[name];
    sram.words(`logic.${name}`, entries * (LINE_WORDS + 1), { entries, fields });
  }
}
