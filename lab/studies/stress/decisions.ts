import { PARITY_OWNERS_REGION } from "../../../firmware/protection/repram/parity-buffer.js";
import { NEVER_USED } from "../../../firmware/protection/repram/parity-keeper.js";
import { NONE } from "../../../hal/geometry.js";
import { levelsOf } from "../../config/derive.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { Failure } from "./failure.js";
import { idlePages } from "./invariants.js";
import type { Losses } from "./losses.js";
import { RecyclingRules } from "./recycling-rules.js";
import type { Rules } from "./rules.js";
import type { Tables } from "./tables.js";

/**
 * Checks each decision of the built-in state machines as it is taken, against the tables and the cells. A wrong one
 * seldom loses data, and mostly leaves no trace once the access is over.
 */
export function watchDecisions(tables: Tables, losses: Losses): void {
  const { config, controller, emulator } = tables.rig;
  const rulesOf: Record<string, Rules> = {};
  if (levelsOf(config)) {
    const { recycler, lineWrite } = new RecyclingRules(tables, losses);
    Object.assign(rulesOf, { recycler, lineWrite, parityBuffer: parityRules(tables) });
  }
  if (!chosenOwnStage(config, "sparing")) rulesOf.retirement = sparingRules(tables);
  const ofLeveler = chosenOwnStage(config, "leveler") ? undefined : levelingRules(tables);

  for (const { declaration } of controller.context.machines) {
    const rules = declaration.name.startsWith("leveling.") ? ofLeveler : rulesOf[declaration.name];
    if (!rules) continue;
    const eventNames = Object.keys(declaration.events);
    const ruleOfRow = declaration.rows.map(({ event }) => rules[eventNames[event]]);
    emulator.monitor.watchTransitions(declaration.name, (row) => {
      // A user's stage may write as the checker reads, and those writes never reach the cells.
      const problem = emulator.dram.undoLog ? undefined : ruleOfRow[row]?.();
      if (problem) throw new Failure("brokenInvariants", problem);
    });
  }
}

function levelingRules({ rig }: Tables): Rules {
  return { refused: () => !rig.controller.sparing.isReadOnly && "a move was given up on a device that takes writes" };
}

function sparingRules(tables: Tables): Rules {
  const { rig } = tables;
  const isRecycling = levelsOf(rig.config) !== undefined;
  const overlookedPage = (): string | false =>
    (idlePages(tables).length > 0 || tables.listed("repram.recycled").length > 0) &&
    "sparing found no page, with a spare or a recycled one left";
  return {
    noSpareYet: overlookedPage,
    noSpareLeft() {
      if (tables.sparingState.isReadOnly) return "a read-only device looked for a spare";
      if (rig.controller.protection.failedPage() === NONE) return "the device turned read-only with no failed page";
      if (isRecycling && tables.hasFreeReserve) return "the device turned read-only with a reserve page free";
      return overlookedPage();
    },
  };
}

function parityRules(tables: Tables): Rules {
  return {
    full() {
      if (tables.rig.config.repram.whenParityFull === "stop") return "parity spilled from a buffer that may not spill";
      // After a cut, boot would take the parity that has left for zeros.
      return (
        tables.dram(PARITY_OWNERS_REGION).includes(NEVER_USED) && "parity spilled with a block on record as unused"
      );
    },
  };
}
