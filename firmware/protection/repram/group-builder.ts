import { Cause } from "../../../hal/causes.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import type { Counter } from "../../../hal/monitor.js";
import type { Context } from "../../runtime/context.js";
import { MAX_GROUP_SIZE, type PageRecord, PageState } from "./page-record.js";
import type { Pages } from "./pages.js";

/**
 * Brings matched pages' data home from their reserve pages, and makes a group of them. The reserve pages stay
 * the truth until the last transaction, so a power cut or a new fault before it leaves the pages in their pool.
 */
export class GroupBuilder {
  /** By member, its record as a pooled page. */
  private readonly pooled: readonly PageRecord[];
  private readonly next: PageRecord;
  private readonly faults: Int32Array;
  private readonly data: Int32Array;
  private readonly parity: Int32Array;
  private readonly triples: Counter;
  private readonly parityPairs: Counter;
  private readonly mirroredPairs: Counter;

  constructor(
    private readonly context: Context,
    private readonly pages: Pages,
    private readonly members: Int32Array,
  ) {
    const { sram, monitor } = context;
    this.pooled = Array.from(members, (_, index) => pages.directory.claimRecord(`groupBuilder.member${index}`));
    this.next = pages.directory.claimRecord("groupBuilder.next");
    this.faults = sram.words("groupBuilder.faults", MAX_GROUP_SIZE);
    this.data = sram.words("groupBuilder.data", DATA_WORDS);
    this.parity = sram.words("groupBuilder.parity", DATA_WORDS);
    this.triples = monitor.counter("recycling.groupsOfThree");
    this.parityPairs = monitor.counter("recycling.groupsOfTwo");
    this.mirroredPairs = monitor.counter("recycling.mirroredPairs");
  }

  /**
   * Groups the first `size` of `members`; in a mirrored pair the second must be vacant. Returns `NONE`, or the
   * member on which a fault appeared that the group cannot take.
   */
  build(size: number, isMirror: boolean): number {
    const { directory, parityBuffer } = this.pages;
    for (let index = 0; index < size; index++) directory.load(this.members[index], this.pooled[index]);
    this.faults.fill(0);
    const block = isMirror ? NONE : parityBuffer.draftNewGroup();
    const { clock, geometry } = this.context;
    let misfit: number = NONE;
    clock.beginOverlap();
    for (let line = 0; line < geometry.linesPerPage && misfit === NONE; line++) {
      this.pages.linesOfPage.overlappingTurn();
      misfit = this.copyLine(line, size, isMirror);
      if (misfit === NONE && !isMirror) parityBuffer.writeLine(block, line, this.parity);
    }
    clock.endOverlap();
    if (misfit !== NONE) return misfit;

    if (!isMirror) parityBuffer.stageOwner(block, this.members[0]);
    for (let index = 0; index < size; index++) this.stageMember(index, size, isMirror);
    directory.commit();
    if (isMirror) this.mirroredPairs.add(1);
    else (size === MAX_GROUP_SIZE ? this.triples : this.parityPairs).add(1);
    return NONE;
  }

  private copyLine(line: number, size: number, isMirror: boolean): number {
    const { data, parity } = this;
    const { markedLines } = this.pages;
    parity.fill(0);
    data.fill(0);
    markedLines.beginLine();
    for (let index = 0; index < size; index++) {
      const member = this.members[index];
      if (!this.pooled[index].isVacant) this.pages.readToMove(this.pooled[index], member, line, data);
      else if (!isMirror) data.fill(0);
      markedLines.program(member, line, data, Cause.recycling);
      if (!markedLines.admit(member, line)) return member;
      this.faults[index] += markedLines.marks;
      for (let word = 0; word < DATA_WORDS; word++) parity[word] ^= data[word];
    }
    return NONE;
  }

  private stageMember(index: number, size: number, isMirror: boolean): void {
    const mirrorState = index === 0 ? PageState.mirrored : PageState.mirrorCopy;
    this.next.setGrouped(isMirror ? mirrorState : PageState.parity, this.members, size, this.faults[index]);
    this.next.isVacant = this.pooled[index].isVacant;
    this.pages.stageMovedOut(this.members[index], this.pooled[index]);
    this.pages.directory.stage(this.members[index], this.next);
  }
}
