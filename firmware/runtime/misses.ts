import { Cause } from "../../hal/causes.js";
import type { Clock, Cycle, Scoreboard } from "../../hal/clock.js";
import { NONE } from "../../hal/geometry.js";
import { bitsFor } from "../../hal/shape.js";
import type { Context } from "./context.js";

/** A bit for each entry of a cache that says whether its contents have arrived. A hit waits for that. */
export function claimFills({ clock, sram }: Context, name: string, entries: number, cause: Cause): Scoreboard {
  sram.bytes(`${name}.hasArrived`, (entries + 7) >>> 3, { entries, fields: { hasArrived: 1 } });
  return clock.scoreboard(`${name}.fills`, entries, "fills", cause);
}

/** The misses of one cache. `logic.misses` are served at once, in slots that they take in turn. */
export class Misses {
  private readonly clock: Clock;
  private readonly slots: Scoreboard;
  private readonly fills: Scoreboard;
  private readonly slotCount: number;
  private readonly registers: { slot: number };

  /** A hit on an entry that is still being filled waits, which is charged to `cause`. */
  constructor(context: Context, name: string, entries: number, cause: Cause) {
    const { clock, sram, settings } = context;
    this.clock = clock;
    this.slotCount = settings.logic.misses;
    const fields = { request: bitsFor(settings.logic.requests), entry: bitsFor(entries) };
    sram.words(`${name}.missSlots`, 2 * this.slotCount, { entries: this.slotCount, fields });
    this.slots = clock.scoreboard(`${name}.missSlots`, this.slotCount, "slots", Cause.missSlot);
    this.fills = claimFills(context, name, entries, cause);
    this.registers = sram.registers(`${name}.miss`, { slot: 0 });
  }

  hit(entry: number): void {
    this.fills.await(entry, this.clock.now);
  }

  begin(issue: Cycle = this.clock.now): void {
    this.slots.await(this.registers.slot, issue);
  }

  /** The miss has filled `entry`, or none that is in SRAM. */
  end(entry: number, issue: Cycle = this.clock.now): void {
    const { registers } = this;
    if (entry !== NONE) this.fills.release(entry, issue);
    this.slots.release(registers.slot, issue);
    registers.slot = (registers.slot + 1) % this.slotCount;
  }
}
