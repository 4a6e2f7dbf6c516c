import type { Random } from "../../../emulator/random.js";
import { DRAM_TRANSFER_WORDS } from "../../../hal/dram.js";
import { timingOf } from "../../config/timing.js";
import type { PowerCutFault } from "../../rig/faults/aimed-cuts.js";
import { INTENT_TABLE } from "./tables.js";
import type { Trial } from "./trial.js";

/** Draws power cuts. Nearly all calls belong to plain accesses, so the rare moments have to be aimed at. */
export class CutDrawer {
  private readonly tableNames: readonly string[];
  /** In a timed run, the cycles of the things that a cut may have to wait for: DRAM, a verified write, a spill. */
  private readonly spans: { transfer: number; write: number; spill: number } | undefined;

  constructor(
    { tables, config, isTimed }: Trial,
    private readonly random: Random,
  ) {
    this.tableNames = tables.rig.emulator.dram.claims.list.filter(({ bytes }) => bytes > 0).map(({ name }) => name);
    const { pcm, dram, storeCycles } = timingOf(config);
    const transfer = dram.columnCycles + dram.burstCycles;
    const write = transfer + pcm.writeCycles + pcm.readCycles + 2 * pcm.burstCycles;
    this.spans = isTimed ? { transfer, write, spill: storeCycles + write } : undefined;
  }

  /** Within so many device calls, or in a timed run mostly within the time that they may take. */
  within(mostCalls: number): PowerCutFault {
    const { random, spans } = this;
    if (!spans || random.chance(0.15)) return this.cut({ afterCalls: random.below(mostCalls) });
    const { transfer, write, spill } = spans;
    const span = random.pick([mostCalls * transfer, write, 4 * write, (mostCalls * write) / 4, spill]);
    return this.cut({ afterCycles: random.below(Math.ceil(span) + 1) });
  }

  atOnce(): PowerCutFault {
    return this.cut({ afterCalls: this.random.below(3) });
  }

  /** In a timed run, within the time of so many writes, one after another. */
  withinWrites(writes: number): PowerCutFault {
    return this.cut({ afterCycles: this.random.below(writes * (this.spans?.write ?? 0) + 1) });
  }

  /** In a timed run, when one of the next few writes to a table has taken effect, and hardly anything since. */
  justAfter(table: string, mostSkipped: number): PowerCutFault {
    return { ...this.afterWriteTo(table, 0), skip: this.random.below(mostSkipped + 1) };
  }

  /** The same for the one write that comes after `skip` others. */
  afterWriteTo(table: string, skip: number): PowerCutFault {
    const { random, spans } = this;
    const afterCycles = random.pick([0, random.below(2 * (spans?.transfer ?? 0) + 1)]);
    return { ...this.cut({ afterCycles }), table, skip };
  }

  /** Every table alike, however seldom it changes. Those of users' stages are among them. */
  atAnyTable(): PowerCutFault {
    const { random } = this;
    return { ...this.within(random.pick([1, 4, 12])), table: random.pick(this.tableNames), skip: random.below(3) };
  }

  /** Mostly in a long one: only that writes its intent record past the first transfer. */
  inTransaction(): PowerCutFault {
    const isLong = this.random.chance(0.7);
    return { ...this.within(isLong ? 20 : 8), table: INTENT_TABLE, word: isLong ? DRAM_TRANSFER_WORDS : 0 };
  }

  afterPoisoning(): PowerCutFault {
    return { ...this.within(this.random.pick([4, 30, 300])), table: "poison" };
  }

  private cut(when: Pick<PowerCutFault, "afterCalls" | "afterCycles">): PowerCutFault {
    const { random } = this;
    const recoveryCuts = Array.from({ length: random.pick([0, 0, 1, 2]) }, () =>
      random.below(random.pick([40, 200, 600])),
    );
    const tear = random.chance(0.6) ? 1 + random.below(1000) : 0;
    return {
      fault: "power-cut",
      ...when,
      tear,
      ...(recoveryCuts.length > 0 && { recoveryCuts }),
    };
  }
}
