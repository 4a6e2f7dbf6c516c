import type { Spot } from "../../../emulator/cells/faulty-cells.js";
import { filterOn } from "../../../firmware/protection/repram/fault-filter.js";
import { markedBits } from "../../../firmware/protection/repram/fault-vector.js";
import { type PageRecord, PageState, RECORD_WORDS } from "../../../firmware/protection/repram/page-record.js";
import { CELL_WORDS, type Cells, DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { levelsOf } from "../../config/derive.js";
import { type ParityView, viewParity } from "./parity-views.js";
import type { Tables } from "./tables.js";

/** Whether a physical line must agree with its group. */
export type Trusted = (spot: Spot) => boolean;

/** `inUse` has the pages that sparing holds, in frames or idle. */
export function* repramProblems(tables: Tables, inUse: ReadonlySet<number>, trusted: Trusted): Generator<string> {
  const { config, emulator } = tables.rig;
  const { pages } = tables;
  const records = Array.from({ length: pages }, (_, page) => tables.record(page));
  // RTL in the place of the lookup keeps its filter and its caches to itself.
  const filterBytes = emulator.sram.array("repram.filter") as Uint8Array | undefined;
  const filter = filterBytes && filterOn(filterBytes, config.repram.filter, pages);
  const parity = viewParity(tables);

  for (const [page, record] of records.entries()) {
    if (!tables.isReserve(page) && record.isVacant === inUse.has(page))
      yield `page ${page} is leaked, or vacant and in use`;
    if (record.state === PageState.untested) yield `page ${page} was left untested`;
    if (record.state === PageState.pooled && record.faults >= config.repram.retireFaults)
      yield `page ${page} is pooled with faults enough to retire`;
    if (record.state === PageState.retired && record.isWanted === record.isVacant)
      yield `retired page ${page} has data and asks for no spare, or asks for one and has none`;
    if (record.state !== PageState.healthy && filter?.mayHold(page) === false)
      yield `the filter misses faulty page ${page}`;
    if (record.isGrouped) yield* groupProblems(tables, parity, page, record, trusted);
  }
  yield* listProblems(tables, records);
  yield* staleMappingCaches(tables, records);

  yield* parity.problems;
  if (parity.blockOwners.length > tables.rig.controller.context.settings.repram.parityPages) {
    yield "the parity buffer holds more than its size";
  }
  if (parity.blockOwners.some((group) => records[group].state !== PageState.parity || records[group].group !== group)) {
    yield "a block of the parity buffer belongs to no group";
  }
}

/** Each page is in exactly the list that its record calls for, so none is in two. */
function* listProblems(tables: Tables, records: readonly PageRecord[]): Generator<string> {
  const listed = (name: string): number[] => tables.listed(name);
  const pagesWhere = (holds: (record: PageRecord, page: number) => boolean): number[] =>
    [...records.keys()].filter((page) => holds(records[page], page));
  const differ = (one: number[], other: number[]): boolean =>
    `${one.sort((first, second) => first - second)}` !== `${other}`;

  const { config } = tables.rig;
  const mostAtFirstLevel = levelsOf(config)?.hasFirstLevel ? config.repram.switchFaults : NONE;
  const pooled = (isFirst: boolean): number[] =>
    pagesWhere(({ state, faults }) => state === PageState.pooled && faults <= mostAtFirstLevel === isFirst);
  if (differ(listed("repram.firstPool"), pooled(true)) || differ(listed("repram.secondPool"), pooled(false))) {
    yield "the pools do not hold each pooled page exactly once, at its level";
  }
  const isOnOffer = (record: PageRecord): boolean =>
    record.isVacant && record.isGrouped && record.state !== PageState.mirrorCopy;
  if (differ(listed("repram.recycled"), pagesWhere(isOnOffer))) yield "the list of recycled pages is wrong";
  if (tables.rig.controller.sparing.isReadOnly && listed("repram.recycled").length > 0) {
    yield "the device is read-only with a recycled page left";
  }
  const taken = records.map(({ reserve }) => reserve).filter((reserve) => reserve !== NONE);
  const usable = pagesWhere(({ state }, page) => tables.isReserve(page) && state === PageState.healthy);
  if (differ([...taken, ...listed("repram.freeReserve")], usable))
    yield "a reserve page is leaked, shared or retired and in use";
}

function* staleMappingCaches(tables: Tables, records: readonly PageRecord[]): Generator<string> {
  const { sram } = tables.rig.emulator;
  for (const cache of ["repram.pdrCache", "repram.mdrCache"]) {
    const cached = sram.array(`${cache}.records`);
    for (const [slot, page] of sram.array(`${cache}.keys`)?.entries() ?? []) {
      if (page !== NONE && records[page].words.some((word, index) => word !== cached?.[slot * RECORD_WORDS + index])) {
        yield `${cache} has a stale entry for page ${page}`;
      }
    }
  }
}

function* groupProblems(
  tables: Tables,
  view: ParityView,
  page: number,
  record: PageRecord,
  trusted: Trusted,
): Generator<string> {
  const members = tables.members(page);
  if (!members.includes(page) || members.some((member) => `${tables.members(member)}` !== `${members}`)) {
    yield `the members of page ${page}'s group disagree`;
    return;
  }
  if (page !== record.group) return;
  if (members.length > 2 && !levelsOf(tables.rig.config)?.hasFirstLevel) {
    yield `group ${page} has three members, under a scheme with pairs only`;
  }
  const isMirror = record.state === PageState.mirrored;
  if (
    isMirror
      ? !isCopy(tables.record(members[1]))
      : members.some((each) => tables.record(each).state !== PageState.parity)
  ) {
    yield `group ${page} is neither a parity group nor a page and its vacant copy`;
  }
  if (isMirror && levelsOf(tables.rig.config)?.secondLevel !== "mirror")
    yield `group ${page} is a mirrored pair, under a scheme with none`;
  const { linesPerPage } = tables;
  const parity = record.state === PageState.parity ? view.parityOf(page) : undefined;
  const lines = members.map(() => new Int32Array(CELL_WORDS));
  for (let line = 0; line < linesPerPage; line++) {
    if (!members.every((member) => trusted({ page: member, line }))) continue;
    for (let index = 0; index < members.length; index++) tables.cells(members[index], line, lines[index]);
    const problem = problemOfLines(lines, parity, line * DATA_WORDS);
    if (problem) yield `group ${page} ${problem} line ${line}`;
  }
}

function isCopy({ state, isVacant }: PageRecord): boolean {
  return state === PageState.mirrorCopy && isVacant;
}

function problemOfLines(lines: readonly Cells[], parity: Int32Array | undefined, offset: number): string | undefined {
  for (let word = 0; word < DATA_WORDS; word++) {
    let marked = 0;
    let syndrome = parity ? parity[offset + word] : 0;
    for (let index = 0; index < lines.length; index++) {
      const bits = markedBits(lines[index], word);
      if ((marked & bits) !== 0) return "has two faults in one position of";
      marked |= bits;
      syndrome ^= lines[index][word];
    }
    if ((syndrome & ~marked) !== 0) return "disagrees with its parity or its mirror in";
  }
  return undefined;
}
