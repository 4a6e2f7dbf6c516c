import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import type { Counter } from "../../../hal/monitor.js";
import type { Context } from "../../runtime/context.js";
import { MAX_GROUP_SIZE, type PageRecord, PageState } from "./page-record.js";
import type { Pages } from "./pages.js";

/**
 * Gets data off cells that can no longer keep it, and onto reserve pages. Copies go to pages that no record names
 * yet, and one transaction then switches everything over, so a power cut at any point loses only the copies.
 */
export class Evacuator {
  private readonly old: PageRecord;
  private readonly next: PageRecord;
  /** By member of the group that is disbanding: its reserve page, or `NONE`. */
  private readonly reserves: Int32Array;
  /** The members whose data found no reserve page. */
  private readonly stayers: Int32Array;
  private readonly data: Int32Array;
  private readonly parity: Int32Array;
  private readonly parkings: Counter;
  private readonly disbandings: Counter;

  constructor(
    private readonly context: Context,
    private readonly pages: Pages,
  ) {
    const { sram, monitor } = context;
    this.old = pages.directory.claimRecord("evacuator.old");
    this.next = pages.directory.claimRecord("evacuator.next");
    this.reserves = sram.words("evacuator.reserves", MAX_GROUP_SIZE);
    this.stayers = sram.words("evacuator.stayers", MAX_GROUP_SIZE);
    this.data = sram.words("evacuator.data", DATA_WORDS);
    this.parity = sram.words("evacuator.parity", DATA_WORDS);
    this.parkings = monitor.counter("recycling.parkings");
    this.disbandings = monitor.counter("recycling.disbandings");
  }

  /** Moves a page's data to a reserve page. Returns false, with the page as it was, if none will take it. */
  park(page: number): boolean {
    this.pages.directory.load(page, this.old);
    const reserve = this.copyToReserve(page);
    if (reserve !== NONE) this.moveOut(page, reserve);
    return reserve !== NONE;
  }

  /** Drops a page's data. */
  vacate(page: number): void {
    this.pages.directory.load(page, this.old);
    if (!this.old.isVacant) this.moveOut(page, NONE);
  }

  private moveOut(page: number, reserve: number): void {
    const { old, next } = this;
    if (old.isGrouped) {
      this.disband(page, reserve);
    } else {
      // A pooled page that has been vacated goes round again, since it may now be the partner that a page waits for.
      const keepsState = old.state === PageState.retired || (old.state === PageState.pooled && reserve !== NONE);
      next.setParked(keepsState ? old.state : PageState.untested, reserve, old.faults);
      this.pages.stageMovedOut(page, old);
      this.pages.directory.stage(page, next);
    }
    this.pages.directory.commit();
  }

  /**
   * Parks the other members too. Those that find no reserve page stay behind as a smaller group with parity of its
   * own, which needs no room but the parity buffer's. So one page can always leave, whatever becomes of the rest.
   */
  private disband(page: number, reserve: number): void {
    const { old, next, reserves, stayers } = this;
    const { directory, parityBuffer } = this.pages;
    let stayerCount = 0;
    stayers.fill(NONE);
    for (let index = 0; index < old.groupSize; index++) {
      const member = old.member(index);
      directory.load(member, next);
      const needsReserve = member !== page && !next.isVacant;
      reserves[index] = needsReserve ? this.copyToReserve(member) : NONE;
      if (member === page) reserves[index] = reserve;
      if (needsReserve && reserves[index] === NONE) stayers[stayerCount++] = member;
    }
    const block = stayerCount > 0 ? this.draftParityOfStayers(stayerCount) : NONE;

    if (old.state === PageState.parity) parityBuffer.stageFree(old.group);
    if (block !== NONE) parityBuffer.stageOwner(block, stayers[0]);
    for (let index = 0; index < old.groupSize; index++) {
      // Only the page that left can have a fault that is not marked, or else its mirror copy.
      const isSuspect = old.member(index) === page || old.state !== PageState.parity;
      this.stageMember(old.member(index), reserves[index], stayerCount, isSuspect);
    }
    this.disbandings.add(1);
  }

  private stageMember(member: number, reserve: number, stayerCount: number, isSuspect: boolean): void {
    const { next } = this;
    this.pages.directory.load(member, next);
    if (this.stayers.includes(member)) {
      next.setGrouped(PageState.parity, this.stayers, stayerCount, next.faults);
      next.isWanted = true;
    } else {
      next.setParked(PageState.untested, reserve, isSuspect ? 0 : next.faults);
      this.pages.journal.stageDrop(member);
    }
    this.pages.directory.stage(member, next);
  }

  private draftParityOfStayers(stayerCount: number): number {
    const block = this.pages.parityBuffer.draftSuccessor(this.old.group);
    const { clock, geometry } = this.context;
    clock.beginOverlap();
    for (let line = 0; line < geometry.linesPerPage; line++) {
      this.pages.linesOfPage.overlappingTurn();
      this.parity.fill(0);
      for (let index = 0; index < stayerCount; index++) {
        this.pages.readToMove(this.old, this.stayers[index], line, this.data);
        for (let word = 0; word < DATA_WORDS; word++) this.parity[word] ^= this.data[word];
      }
      this.pages.parityBuffer.writeLine(block, line, this.parity);
    }
    clock.endOverlap();
    return block;
  }

  /** Each try that fails retires a reserve page, so their number bounds the loop. */
  private copyToReserve(page: number): number {
    const { directory } = this.pages;
    for (let reserve = directory.lists.takeReserve(); reserve !== NONE; reserve = directory.lists.takeReserve()) {
      if (this.copy(page, reserve)) {
        this.parkings.add(1);
        return reserve;
      }
      this.pages.stageRetireReserve(reserve);
      directory.commit();
    }
    return NONE;
  }

  private copy(page: number, reserve: number): boolean {
    const { clock, geometry } = this.context;
    let isStored = true;
    clock.beginOverlap();
    for (let line = 0; line < geometry.linesPerPage && isStored; line++) {
      this.pages.linesOfPage.overlappingTurn();
      this.pages.readToMove(this.old, page, line, this.data);
      isStored = this.pages.codedLines.write(reserve, line, this.data);
    }
    clock.endOverlap();
    return isStored;
  }
}
