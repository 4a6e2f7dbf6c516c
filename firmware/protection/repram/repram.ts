import { NONE } from "../../../hal/geometry.js";
import { Status } from "../../../hal/status.js";
import type { Context } from "../../runtime/context.js";
import type { Line } from "../../stage.js";
import type { PoisonTable } from "../poison.js";
import type { Protection } from "../protection.js";
import type { Levels } from "./levels.js";
import { LineWriter } from "./line-writer.js";
import type { PageRecord } from "./page-record.js";
import { Pages } from "./pages.js";
import { ReadBuffer } from "./read-buffer.js";
import { FIRMWARE_READ_PATH } from "./read-path.js";
import { Recycler } from "./recycler.js";

/** RePRAM, and DRM as its simplest case: a line code while it lasts, then groups that rebuild each other's bytes. */
export class RepramScheme implements Protection {
  private readonly pages: Pages;
  private readonly writer: LineWriter;
  private readonly recycler: Recycler;
  private readonly readBuffer: ReadBuffer | undefined;
  private readonly record: PageRecord;

  constructor(context: Context, poison: PoisonTable, levels: Levels, readPath = FIRMWARE_READ_PATH) {
    this.pages = new Pages(context, poison, levels, readPath);
    this.writer = new LineWriter(context, this.pages);
    this.recycler = new Recycler(context, this.pages);
    this.readBuffer = context.settings.repram.readBuffer.lines > 0 ? new ReadBuffer(context) : undefined;
    this.record = this.pages.directory.claimRecord("repram.record");
  }

  boot(): void {
    const { directory, parityBuffer, journal } = this.pages;
    directory.boot();
    parityBuffer.boot();
    for (let isCut = journal.boot(); isCut; isCut = journal.resumeNext()) this.writer.redo();
    this.recycler.resume();
    this.rescueHeldPages();
  }

  read(page: number, line: number, into: Line): Status {
    if (this.readBuffer?.read(page, line, into)) return Status.ok;
    const record = this.pages.directory.lookup.find(page);
    const status = this.pages.read(record, page, line, into);
    if (status === Status.ok && record.isGrouped) this.readBuffer?.insert(page, line, into);
    return status;
  }

  write(page: number, line: number, from: Line): Status {
    if (this.pages.journal.holds(page)) return Status.pageFailed;
    const record = this.pages.directory.lookup.find(page);
    this.readBuffer?.update(page, line, from);
    const isStored = this.writer.write(record, page, line, from);
    // A page that stayed behind when its group disbanded tries again for a reserve page.
    if (!isStored || (record.isWanted && record.isGrouped)) return this.rescue(page);
    return record.isWanted ? Status.pageWanted : Status.ok;
  }

  failedPage(): number {
    return this.pages.journal.anyHeldPage();
  }

  release(page: number): void {
    this.recycler.release(page);
    // That may have freed a reserve page, which a failed page needs if no spare is left.
    if (this.failedPage() !== NONE) this.rescueHeldPages();
  }

  recycledPage(): number {
    const { recycled } = this.pages.directory.lists;
    return recycled.count > 0 ? recycled.at(0) : NONE;
  }

  claim(page: number): void {
    this.pages.directory.load(page, this.record);
    this.record.isVacant = false;
    this.pages.directory.update(page, this.record);
  }

  private rescueHeldPages(): void {
    const { journal } = this.pages;
    for (let slot = 0; slot < journal.slots; slot++) {
      if (journal.pageHeldIn(slot) !== NONE) this.recycler.rescue(journal.pageHeldIn(slot));
    }
  }

  private rescue(page: number): Status {
    this.recycler.rescue(page);
    if (this.pages.journal.holds(page)) return Status.pageFailed;
    return this.pages.directory.lookup.find(page).isWanted ? Status.pageWanted : Status.ok;
  }
}
