import { SHORTLIST_PAGES } from "../../../firmware/protection/repram/matcher.js";
import { MAX_GROUP_SIZE, PageState } from "../../../firmware/protection/repram/page-record.js";
import { CHECK_WORDS, DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { levelsOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import type { Losses } from "./losses.js";
import { areCompatible, type ByteSet, markedBytes, sizeOf, stuckBytes, without } from "./page-faults.js";
import { viewParity } from "./parity-views.js";
import type { Problem, Rules } from "./rules.js";
import type { Tables } from "./tables.js";

/** "A page's life under RePRAM" in docs/protection.md, as rules for the two machines that take a page through it. */
export class RecyclingRules {
  readonly recycler: Rules = {
    rescue: () => this.begin(),
    release: () => this.begin(),
    resume: () => this.begin(),
    noReserve: () => this.tables.hasFreeReserve && `page ${this.page} was not parked, with a reserve page free`,
    evacuated: () => this.evacuated(),
    untested: () => this.forgottenRequest() || this.beforeTest(),
    allTested: () => this.forgottenRequest(),
    pooled: () => this.pooled(),
    retired: () => this.retired(),
    matched: () => this.matched(),
    copyNeeded: () => this.copyNeeded(),
    unmatched: () => this.unmatched(),
    grouped: () => this.grouped(),
    misfit: () => this.misfit(),
  };

  readonly lineWrite: Rules = {
    redo: () => this.forgetWrite(),
    newFaults: () => this.beforeMarking(),
    stored: () => this.marking && this.afterMarking(this.marking),
    failed: () => this.writeFailed(),
  };

  private readonly config: Config;
  // Of the recycler's run under way:
  private retiredPages: readonly number[] = [];
  private formerGroup: readonly number[] = [];
  /** The reserve page on which the page's write has failed, or `NONE`. */
  private failedReserve: number = NONE;
  private hadMisfit = false;
  private wantedPage: number = NONE;
  // Of the page in hand:
  private mishapsBefore = 0;
  /** Undefined if it keeps its marks, and is spared the test. */
  private stuckBeforeTest: ByteSet | undefined = undefined;
  /** Of a write that has found new faults in a parity group. */
  private marking: { page: number; uncounted: number } | undefined = undefined;

  constructor(
    private readonly tables: Tables,
    private readonly losses: Losses,
  ) {
    this.config = tables.rig.config;
  }

  private get page(): number {
    return this.tables.rig.emulator.sram.registerFile("recycler")?.page ?? NONE;
  }

  private get groupSize(): number {
    const isFirstLevel = this.tables.listed("repram.firstPool").includes(this.page);
    return isFirstLevel ? MAX_GROUP_SIZE : 2;
  }

  private get isMirror(): boolean {
    return this.groupSize === 2 && levelsOf(this.config)?.secondLevel === "mirror";
  }

  /** The other pages of the page's pool. */
  private get candidates(): number[] {
    const pool = this.groupSize === 2 ? "repram.secondPool" : "repram.firstPool";
    return this.tables.listed(pool).filter((page) => page !== this.page);
  }

  /** The matcher's choice, while those pages are in their pool. */
  private get chosen(): number[] {
    return [...(this.tables.rig.emulator.sram.array("matcher.members") ?? [])].slice(0, this.groupSize);
  }

  /** A flipped read or a lost write has misled the controller about the page in hand, or may have. */
  private get isMisled(): boolean {
    return this.losses.mishaps !== this.mishapsBefore;
  }

  private begin(): undefined {
    const { tables, page } = this;
    this.retiredPages = tables.pagesIn(PageState.retired);
    const isHeld = page !== NONE && tables.rig.emulator.sram.array("journal.heldPage")?.includes(page);
    this.formerGroup = page === NONE ? [] : tables.members(page);
    this.failedReserve = isHeld ? tables.record(page).reserve : NONE;
    this.hadMisfit = false;
    this.wantedPage = NONE;
    this.forgetWrite();
  }

  /** Every boot comes here first, since a cut may have ended the write. */
  private forgetWrite(): undefined {
    this.marking = undefined;
  }

  private evacuated(): Problem {
    const { tables, page, formerGroup, failedReserve } = this;
    const revived = this.retiredPages.find((each) => tables.record(each).state !== PageState.retired);
    if (revived !== undefined) return `page ${revived} came out of retirement`;
    if (failedReserve !== NONE && tables.record(failedReserve).state !== PageState.retired) {
      return `reserve page ${failedReserve} has failed, and was not given up`;
    }
    const { isGrouped, isVacant, faults } = tables.record(page);
    // A vacant page is released in name only.
    if (formerGroup.length === 0 || (isGrouped && isVacant)) return undefined;
    const stayer = formerGroup.find((member) => tables.record(member).isGrouped && !tables.record(member).isWanted);
    if (stayer !== undefined) return `page ${stayer} stays behind in a broken group, and is not due to leave`;
    return faults > 0 && `page ${page} broke up its group, and is not to be tested again`;
  }

  private beforeTest(): undefined {
    const { tables, page } = this;
    this.mishapsBefore = this.losses.mishaps;
    this.stuckBeforeTest = tables.record(page).faults > 0 ? undefined : stuckBytes(tables, page).inData;
  }

  /** Cells can die in the test, and may then be found or not. */
  private pooled(): Problem {
    const { tables, page, stuckBeforeTest } = this;
    if (!stuckBeforeTest || this.isMisled) return undefined;
    const marked = markedBytes(tables, page);
    const { inData, inCheck } = stuckBytes(tables, page);
    if (sizeOf(without(stuckBeforeTest, marked)) > 0) return `the test of page ${page} missed a faulty byte`;
    if (sizeOf(without(without(marked, inData), inCheck)) > 0) return `the test of page ${page} marked a sound byte`;
    return this.miscounted(page);
  }

  private retired(): Problem {
    const { tables, page } = this;
    const { retireFaults } = this.config.repram;
    if (!this.stuckBeforeTest) return tables.record(page).faults < retireFaults && `page ${page} was retired untested`;
    const { inData, inCheck } = stuckBytes(tables, page);
    const isUsable = sizeOf(inCheck) === 0 && sizeOf(inData) < retireFaults;
    return isUsable && !this.isMisled && `page ${page} was retired with only ${sizeOf(inData)} faulty bytes`;
  }

  private matched(): Problem {
    const { tables, page, chosen, candidates } = this;
    const partners = new Set(chosen.filter((member) => candidates.includes(member)));
    if (!chosen.includes(page) || partners.size !== chosen.length - 1) {
      return `page ${page} was matched with pages that are not its pool's`;
    }
    const fit = areCompatible(...chosen.map((member) => markedBytes(tables, member)));
    return !fit && !this.isMisled && `pages ${chosen.join(", ")} were matched, and are not compatible`;
  }

  private copyNeeded(): Problem {
    this.wantedPage = this.page;
    const hasVacantPage = this.chosen.some((member) => this.tables.record(member).isVacant);
    return (hasVacantPage && `page ${this.page} asks for a spare to make a pair, and need not`) || this.matched();
  }

  private forgottenRequest(): Problem {
    const { wantedPage } = this;
    this.wantedPage = NONE;
    if (wantedPage === NONE || this.tables.record(wantedPage).isWanted) return undefined;
    return `page ${wantedPage} is needed for a pair, and asks for no spare`;
  }

  /** With trials enough for every candidate, the policy makes no difference to whether a group is found. */
  private unmatched(): Problem {
    const { tables, page, candidates, groupSize, isMirror } = this;
    const { matching, whenParityFull, parityPages } = tables.rig.controller.context.settings.repram;
    const { length } = candidates;
    const mostTrials = groupSize === 2 ? length : (length * (length + 1)) / 2;
    const isExhaustive = mostTrials <= matching.maxTrials && (groupSize === 2 || length <= SHORTLIST_PAGES);
    if (length < groupSize - 1 || !isExhaustive || this.hadMisfit || this.isMisled) return undefined;
    const mayStop = !isMirror && whenParityFull === "stop";
    if (mayStop && viewParity(tables).blockOwners.length >= parityPages) return undefined;

    const own = markedBytes(tables, page);
    const fitting = candidates
      .map((candidate) => ({ record: tables.record(candidate), marked: markedBytes(tables, candidate) }))
      .filter(({ marked }) => areCompatible(own, marked));
    // A partner that has asked for a spare will be matched again, once it is vacant.
    if (isMirror && !tables.record(page).isVacant && fitting.some(({ record }) => record.isWanted)) return undefined;
    const hasGroup = fitting.some(
      (one) => groupSize === 2 || fitting.some((other) => other !== one && areCompatible(one.marked, other.marked)),
    );
    return hasGroup && `page ${page} found no group, though its pool has one`;
  }

  private grouped(): Problem {
    const members = this.tables.members(this.page);
    if (members.length === 0) return `page ${this.page} is not in the group that was built for it`;
    return !this.isMisled && members.map((member) => this.miscounted(member)).find(Boolean);
  }

  private misfit(): Problem {
    const { tables } = this;
    this.hadMisfit = true;
    const { groupSize } = tables.rig.emulator.sram.registerFile("recycler") ?? {};
    const members = [...(tables.rig.emulator.sram.array("matcher.members") ?? [])].slice(0, groupSize);
    if (!members.some((member) => tables.record(member).state === PageState.untested)) {
      return `no page of ${members.join(", ")} is to be tested again, though they did not fit`;
    }
    return this.canStayTogether(members) && `pages ${members.join(", ")} were not grouped, though their faults fit`;
  }

  private beforeMarking(): undefined {
    const { page } = this.lineInJournal;
    this.marking = { page, uncounted: this.uncountedMarks(page) };
  }

  private afterMarking({ page, uncounted }: { page: number; uncounted: number }): Problem {
    this.marking = undefined;
    if (this.tables.record(page).faults >= this.config.repram.retireFaults) {
      return `page ${page} stays in its group with faults enough to retire`;
    }
    return (
      !this.losses.isUpset(page) && this.uncountedMarks(page) !== uncounted && `page ${page} miscounted new faults`
    );
  }

  /** `Losses` answers for pages that are in no group. */
  private writeFailed(): Problem {
    const { tables } = this;
    const { page, line } = this.lineInJournal;
    const members = tables.members(page);
    this.marking = undefined;
    const isWornOut = (member: number): boolean => {
      const { inData, inCheck } = stuckBytes(tables, member);
      return sizeOf(inData) + sizeOf(inCheck) >= this.config.repram.retireFaults;
    };
    if (members.length === 0 || members.some(isWornOut) || !this.canStayTogether(members, line)) return undefined;
    return `page ${page} left its group over line ${line}, whose faults fit`;
  }

  private get lineInJournal(): { page: number; line: number } {
    const [page, line] = this.tables.rig.emulator.sram.array("journal.record")?.subarray(DATA_WORDS) ?? [];
    return { page, line };
  }

  /** Whether every fault of these pages, or of one line of each, is sure to be marked and to meet no other. */
  private canStayTogether(members: readonly number[], line?: number): boolean {
    if (members.some((member) => this.losses.isUpset(member))) return false;
    const part = (bytes: ByteSet): ByteSet =>
      line === undefined ? bytes : bytes.subarray(line * CHECK_WORDS, (line + 1) * CHECK_WORDS);
    const stuck = members.map((member) => stuckBytes(this.tables, member));
    return (
      stuck.every(({ inCheck }) => sizeOf(part(inCheck)) === 0) &&
      areCompatible(...stuck.map(({ inData }) => part(inData)))
    );
  }

  private miscounted(page: number): Problem {
    return this.uncountedMarks(page) !== 0 && `the count of page ${page}'s faults disagrees with its marks`;
  }

  private uncountedMarks(page: number): number {
    return sizeOf(markedBytes(this.tables, page)) - this.tables.record(page).faults;
  }
}
