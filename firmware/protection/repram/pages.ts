import { Cause } from "../../../hal/causes.js";
import { NONE } from "../../../hal/geometry.js";
import { Status } from "../../../hal/status.js";
import type { Context } from "../../runtime/context.js";
import { Loop } from "../../runtime/loop.js";
import { CodedLines } from "../coded-lines.js";
import type { PoisonTable } from "../poison.js";
import { Verifier } from "../verifier.js";
import { WriteJournal } from "../write-journal.js";
import { Directory } from "./directory.js";
import type { Levels } from "./levels.js";
import { MarkedLines } from "./marked-lines.js";
import { type PageRecord, PageState } from "./page-record.js";
import { ParityBuffer } from "./parity-buffer.js";
import type { ParityKeeper } from "./parity-keeper.js";
import { ParityLines } from "./parity-lines.js";
import type { GroupReads, ReadPath } from "./read-path.js";

/** The units that RePRAM's access path and its recycling share, and the way to a page's data wherever it lies. */
export class Pages {
  readonly journal: WriteJournal;
  readonly verifier: Verifier;
  readonly codedLines: CodedLines;
  readonly markedLines: MarkedLines;
  readonly directory: Directory;
  readonly parityBuffer: ParityKeeper;
  readonly groupReader: GroupReads;
  /** Any loop of the recycler over the lines of a page. */
  readonly linesOfPage: Loop;

  private readonly retiredRecord: PageRecord;

  constructor(
    context: Context,
    private readonly poison: PoisonTable,
    readonly levels: Levels,
    readPath: ReadPath,
  ) {
    this.journal = new WriteJournal(context, { overlaps: true });
    this.verifier = new Verifier(context);
    this.codedLines = new CodedLines(context, levels.code, this.verifier);
    this.markedLines = new MarkedLines(context, this.verifier);
    this.directory = new Directory(context, levels, readPath);
    this.parityBuffer = context.settings.repram.parityByLine.enabled
      ? new ParityLines(context)
      : new ParityBuffer(context);
    const { parityBuffer, journal } = this;
    this.groupReader = readPath.createGroupReader(context, { parityBuffer, journal, poison });
    this.linesOfPage = new Loop(context, "recycler.linesOfPage", context.geometry.linesPerPage, Cause.recycling);
    this.retiredRecord = this.directory.claimRecord("repram.retiredRecord");
    this.retiredRecord.setParked(PageState.retired, NONE, 0);
  }

  /** The physical page with the data of a page that is in no group. */
  homeOf(page: number, record: PageRecord): number {
    return record.state === PageState.healthy ? page : record.reserve;
  }

  read(record: PageRecord, page: number, line: number, into: Int32Array): Status {
    if (this.journal.readHeld(page, line, into)) return Status.ok;
    if (record.isGrouped) return this.groupReader.read(record, page, line, into);
    return this.codedLines.read(this.homeOf(page, record), line, into);
  }

  /** Reads a line that is about to get a new code, which would hide any damage that the old one shows. */
  readToMove(record: PageRecord, page: number, line: number, into: Int32Array): void {
    if (this.read(record, page, line, into) !== Status.ok) this.poison.mark(page, line);
  }

  stageRetireReserve(reserve: number): void {
    this.directory.stage(reserve, this.retiredRecord);
  }

  /** In the open transaction, lets go of what kept a page's data until now: its reserve page and its held line. */
  stageMovedOut(page: number, oldRecord: PageRecord): void {
    const { reserve } = oldRecord;
    if (reserve !== NONE && this.journal.holds(page)) this.stageRetireReserve(reserve);
    else if (reserve !== NONE) this.directory.lists.returnReserve(reserve);
    this.journal.stageDrop(page);
  }
}
