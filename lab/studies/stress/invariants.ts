import { MAX_FAILED_PAGES } from "../../../firmware/protection/protection.js";
import { slotBeingWritten } from "../../../firmware/protection/write-journal.js";
import { countOnes } from "../../../hal/bits.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { layoutOf, levelsOf } from "../../config/derive.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { repramProblems, type Trusted } from "./repram-invariants.js";
import { INTENT_TABLE, type Tables } from "./tables.js";

/** What is wrong with the controller's state between two accesses. Cells that a flip has reached are not `trusted`. */
export function* brokenInvariants(tables: Tables, trusted: Trusted = () => true): Generator<string> {
  const { config, controller } = tables.rig;
  const { isReadOnly } = controller.sparing;
  if (!isReadOnly && controller.protection.failedPage() !== NONE) yield "a failed page was not replaced";
  yield* staleRemapCaches(tables);
  yield* miscountedPoison(tables);
  yield* unfinishedWrites(tables);
  yield* misheldLines(tables);
  if (tables.dram(INTENT_TABLE).at(-1) !== 0) yield "a transaction is left open";
  // The rest needs to know which pages are in use, and a user's sparing keeps that in its own way.
  if (chosenOwnStage(config, "sparing")) return;
  const pages = pagesInUse(tables);
  const inUse = new Set(pages);
  if (inUse.size < pages.length) yield "a page is in two frames, or in one and among the spares";
  if (isReadOnly && pages.length > layoutOf(config).frames) yield "the device is read-only with spares left";
  // Boot would release it, though it may be in use again by then.
  if (tables.sparingState.hasLoosePage) yield "a page is still due to be released";
  if (tables.sparingState.isReadOnly !== isReadOnly) yield "a boot would change whether the device is read-only";
  const retirement = controller.context.machines.find(({ declaration }) => declaration.name === "retirement");
  if (retirement?.state !== (isReadOnly ? "readOnly" : "serving")) yield "sparing's machine rests in the wrong state";
  if (levelsOf(config)) yield* repramProblems(tables, inUse, isReadOnly ? () => false : trusted);
}

/** Those of the frames, and then the idle spares. */
export function pagesInUse(tables: Tables): number[] {
  const pageOfFrame = Array.from(tables.dram("sparing.map").subarray(0, -1), (stored, frame) => stored ^ frame);
  return [...pageOfFrame, ...idlePages(tables)];
}

export function idlePages(tables: Tables): number[] {
  const { frames } = tables.rig.controller.context.settings.layout;
  const [firstSlot, shortfall, ...ring] = tables.dram("sparing.idle");
  const pages = ring.map((stored, slot) => stored ^ (frames + slot));
  return [...pages, ...pages].slice(firstSlot, firstSlot + tables.rig.config.sparePages - shortfall);
}

/** The table is bypassed while its count is zero, so a count that is too low lets damaged data pass as good. */
function* miscountedPoison(tables: Tables): Generator<string> {
  const table = tables.dram("poison");
  const marked = table.subarray(1).reduce((sum, word) => sum + countOnes(word), 0);
  if (table[0] !== marked || tables.rig.emulator.sram.registerFile("poison")?.count !== marked) {
    yield "the count of poisoned lines disagrees with their table";
  }
}

/** Boot would redo such a write over newer data. Without overlap there is no newer record, so a stage may leave one. */
function* unfinishedWrites(tables: Tables): Generator<string> {
  const slots = tables.rig.emulator.sram.array("journal.phases")?.length ?? 0;
  const slot = slots > MAX_FAILED_PAGES ? slotBeingWritten(tables.dram("journal")) : NONE;
  if (slot !== NONE) yield `slot ${slot} of the journal is still being written, with no write under way`;
}

/** In a slot of the journal, after the data, the page and the line. */
const PHASE_WORD = DATA_WORDS + 2;
const [HELD, ALSO_HELD] = [2, 3];

/** A wrong phase does its harm only after a second failure and a further cut, which hardly any run has. */
function* misheldLines(tables: Tables): Generator<string> {
  const { sram } = tables.rig.emulator;
  const [phases, heldPages] = [sram.array("journal.phases"), sram.array("journal.heldPage")];
  if (!phases || !heldPages || phases.length <= MAX_FAILED_PAGES) return;
  const table = tables.dram("journal");
  const firstHeld = [...heldPages].filter((_, slot) => phases[slot] === HELD);
  for (const [slot, page] of heldPages.entries()) {
    if (phases[slot] !== table[(slot * table.length) / phases.length + PHASE_WORD]) {
      yield `the phase of the journal's slot ${slot} disagrees with its table`;
    }
    if (page !== NONE && firstHeld.filter((each) => each === page).length !== 1) {
      yield `no single slot of the journal lets go of the held lines of page ${page}`;
    }
    if (page === NONE && phases[slot] === ALSO_HELD && !sram.registerFile("journal")?.hasStaleSlots) {
      yield `slot ${slot} of the journal has a dropped line, and is not due to be emptied`;
    }
  }
}

/** Only a boot leaves dropped lines in the journal. The next write may fail in their page, which would bring them back. */
export function* brokenAfterFirstWrite(tables: Tables): Generator<string> {
  const { config, emulator } = tables.rig;
  // Through a user's stage, a write need not reach the journal.
  if ((["leveler", "sparing", "scheme"] as const).some((kind) => chosenOwnStage(config, kind))) return;
  if (emulator.sram.array("journal.phases")?.includes(ALSO_HELD)) yield "a dropped line has outlasted a write";
  yield* misheldLines(tables);
}

function* staleRemapCaches(tables: Tables): Generator<string> {
  const { sram, dram } = tables.rig.emulator;
  for (const { name } of dram.claims.list) {
    const [indexes, values] = [sram.array(`${name}.cachedIndex`), sram.array(`${name}.cachedValue`)];
    if (!indexes || !values) continue;
    const table = tables.dram(name);
    if (indexes.some((index, way) => index !== NONE && values[way] !== (table[index] ^ index))) {
      yield `the cache of ${name} disagrees with the table`;
    }
  }
}
