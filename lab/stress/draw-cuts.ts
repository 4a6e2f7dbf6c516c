import type { Random } from "../../emulator/random.js";
import { DRAM_TRANSFER_WORDS } from "../../hal/dram.js";
import type { PowerCutFault } from "../faults/aimed-cuts.js";
import type { Tables } from "./tables.js";

const INTENT_TABLE = "transaction.intent";

/** Draws power cuts. Nearly all calls belong to plain accesses, so the rare moments have to be aimed at. */
export class CutDrawer {
  private readonly tableNames: readonly string[];

  constructor(
    tables: Tables,
    private readonly random: Random,
  ) {
    this.tableNames = tables.rig.emulator.dram.claims.list.filter(({ bytes }) => bytes > 0).map(({ name }) => name);
  }

  within(mostCalls: number): PowerCutFault {
    const { random } = this;
    const recoveryCuts = Array.from({ length: random.pick([0, 0, 1, 2]) }, () =>
      random.below(random.pick([40, 200, 600])),
    );
    const tear = random.chance(0.6) ? 1 + random.below(1000) : 0;
    return {
      fault: "power-cut",
      afterCalls: random.below(mostCalls),
      tear,
      ...(recoveryCuts.length > 0 && { recoveryCuts }),
    };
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
}
