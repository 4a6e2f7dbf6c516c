import { DIRECTORY_REGION } from "../../firmware/protection/repram/directory.js";
import { PageRecord, PageState, RECORD_WORDS } from "../../firmware/protection/repram/page-record.js";
import { geometryOf } from "../config/derive.js";
import type { Rig } from "./rig.js";

/** Physical pages by their level of protection. The counts add up to the device's pages. */
export interface PageCensus {
  healthy: number;
  pooled: number;
  inGroupsOfThree: number;
  /** With the odd page that is left alone when its group disbands and no reserve page is free. */
  inGroupsOfTwo: number;
  /** Both pages of each pair. */
  mirrored: number;
  retired: number;
  /** The states that stages have named. */
  [state: string]: number;
}

const RETIRED_PAGES = "protection.retiredPages";

const TITLES = new Map([
  ["inGroupsOfThree", "in groups of three"],
  ["inGroupsOfTwo", "in groups of two"],
]);

export function titleOfState(state: string): string {
  return TITLES.get(state) ?? state;
}

/** The states that some page is in at some time, with `healthy` first and those out of use last. */
export function statesIn(censuses: readonly PageCensus[]): string[] {
  const named = new Set(censuses.flatMap((census) => Object.keys(census)));
  const outOfUse = ["pooled", "retired"];
  for (const state of outOfUse) named.delete(state);
  return [...named, ...outOfUse].filter((state) => censuses.some((census) => pagesIn(census, state) > 0));
}

/** Zero for a state of another scheme's. */
export function pagesIn(census: PageCensus, state: string): number {
  return Object.hasOwn(census, state) ? census[state] : 0;
}

export function allHealthy(pages: number): PageCensus {
  return { healthy: pages, pooled: 0, inGroupsOfThree: 0, inGroupsOfTwo: 0, mirrored: 0, retired: 0 };
}

/** Reads the firmware's tables from outside, so it disturbs neither timing nor counts. */
export function takeCensus(rig: Rig): PageCensus {
  const { pages } = geometryOf(rig.config);
  const { dram, monitor } = rig.emulator;
  const census = allHealthy(pages);
  for (const state of monitor.pageStates.keys()) census[state] = pagesIn(census, state);
  const directory = dram.contents(DIRECTORY_REGION);
  if (directory) countDirectory(directory, monitor.stateOfPage, census);
  else countMarks(rig, census);
  return census;
}

/** A stage above may mark pages too. That shows for as long as the directory takes them for healthy. */
function countDirectory(directory: Int32Array, marks: ReadonlyMap<number, string>, census: PageCensus): void {
  const isBlank = directory[directory.length - 1] === 0;
  if (isBlank && marks.size === 0) return;
  const record = new PageRecord(new Int32Array(RECORD_WORDS));
  for (let page = 0, pages = census.healthy; page < pages; page++) {
    record.words[0] = directory[page * RECORD_WORDS];
    if (record.state !== PageState.healthy) countFaulty(record, census);
    else if (marks.size > 0) move(census, "healthy", marks.get(page) ?? "healthy", 1);
  }
}

/**
 * A scheme may only count the pages that it gives up, and not say which. They are then taken to come from the state
 * that it named last, as the worst, and from the healthy ones last of all. They are never among its reserved pages.
 */
function countMarks({ controller, countsOfAging, emulator: { monitor } }: Rig, census: PageCensus): void {
  const { frames, sparePages } = controller.context.settings.layout;
  const firstReserved = frames + sparePages;
  const retired = (countsOfAging[RETIRED_PAGES] ?? 0) + monitor.count(RETIRED_PAGES);
  const reserved = new Map<string, number>();
  for (const [page, state] of monitor.stateOfPage) {
    move(census, "healthy", state, 1);
    if (page >= firstReserved) reserved.set(state, (reserved.get(state) ?? 0) + 1);
  }
  const worn = [...monitor.pageStates.keys()].filter((state) => state !== "healthy" && state !== "retired");
  for (const state of [...worn.reverse(), "healthy"]) {
    const unmarked = Math.max(retired - census.retired, 0);
    move(census, state, "retired", Math.min(unmarked, census[state] - (reserved.get(state) ?? 0)));
  }
}

function move(census: PageCensus, from: string, to: string, pages: number): void {
  census[from] -= pages;
  census[to] += pages;
}

function countFaulty(record: PageRecord, census: PageCensus): void {
  census.healthy--;
  if (record.state === PageState.retired) census.retired++;
  else if (!record.isGrouped) census.pooled++;
  else if (record.state !== PageState.parity) census.mirrored++;
  else if (record.groupSize === 3) census.inGroupsOfThree++;
  else census.inGroupsOfTwo++;
}
