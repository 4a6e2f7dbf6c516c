import { NONE } from "../../hal/geometry.js";
import type { Random } from "../random.js";

export interface PagingSettings {
  /** `nr_pages` in the daemon's formula. */
  readonly daemonPages: number;
  readonly freeOrder: "random" | "last-freed";
}

/** One page of one process. */
export class VirtualPage {
  /** `NONE` while it is not in memory. */
  frame = NONE;
  /** A pinned page is on no list, and keeps its frame from one run of its process to the next. */
  pinnedFrame = NONE;
  list: PageList | undefined = undefined;
  isReferenced = false;
  /** Its neighbours on the list. A page on none is its own. */
  above: VirtualPage = this;
  below: VirtualPage = this;

  constructor(readonly isPinned: boolean) {}
}

class PageList {
  count = 0;

  /** Closes the ring: the top is below it, and the bottom above it. */
  private readonly end = new VirtualPage(false);

  get bottom(): VirtualPage {
    return this.end.above;
  }

  /** Takes the page off whatever list it is on. */
  putOnTop(page: VirtualPage): void {
    page.list?.remove(page);
    page.above = this.end;
    page.below = this.end.below;
    page.below.above = page;
    this.end.below = page;
    page.list = this;
    page.isReferenced = false;
    this.count++;
  }

  remove(page: VirtualPage): void {
    page.above.below = page.below;
    page.below.above = page.above;
    page.list = undefined;
    this.count--;
  }
}

/** The frames that no page has. Untouched parts of it cost no memory, since each is kept XORed with its place. */
class FreeList {
  private readonly frames: Int32Array;

  constructor(
    public count: number,
    private readonly random: Random | undefined,
  ) {
    this.frames = new Int32Array(count);
  }

  take(): number {
    const place = this.random ? this.random.below(this.count) : this.count - 1;
    const frame = this.frames[place] ^ place;
    const last = --this.count;
    this.frames[place] = this.frames[last] ^ last ^ place;
    return frame;
  }

  add(frame: number): void {
    this.frames[this.count] = frame ^ this.count++;
  }
}

/** Linux's paging, reduced to its active, inactive and free lists and the referenced bit. */
export class Paging {
  majorFaults = 0;
  minorFaults = 0;
  evictions = 0;
  daemonRuns = 0;
  readonly pinnedFrames = new Set<number>();

  private readonly active = new PageList();
  private readonly inactive = new PageList();
  private readonly free: FreeList;

  constructor(
    private readonly settings: PagingSettings,
    frames: number,
    random: Random,
  ) {
    this.free = new FreeList(frames, settings.freeOrder === "random" ? random : undefined);
  }

  /** Gives the page a frame if it has none. Returns true for such a major fault, after which the frame must be filled. */
  touch(page: VirtualPage): boolean {
    if (page.frame === NONE) {
      this.bringIn(page);
      return true;
    }
    if (page.list === this.inactive) {
      this.minorFaults++;
      this.active.putOnTop(page);
    } else {
      page.isReferenced = true;
    }
    return false;
  }

  /** Rebalances the lists, as Linux does every second. Once a run has nothing to move, neither have those after it. */
  runDaemon(seconds: number): void {
    this.daemonRuns += seconds;
    for (let run = 0; run < seconds && this.daemonTarget > 0; run++) this.deactivate(this.daemonTarget);
  }

  /** A process ends. Its pages are in order of first touch, and are freed last first. */
  release(pages: readonly VirtualPage[]): void {
    for (let index = pages.length - 1; index >= 0; index--) {
      const page = pages[index];
      if (page.isPinned) page.frame = NONE;
      else if (page.frame !== NONE) this.freeFrameOf(page);
    }
  }

  private get daemonTarget(): number {
    return Math.floor((this.settings.daemonPages * this.active.count) / (2 * (this.inactive.count + 1)));
  }

  private bringIn(page: VirtualPage): void {
    this.majorFaults++;
    if (page.pinnedFrame === NONE && this.free.count === 0) this.reclaim();
    page.frame = page.pinnedFrame === NONE ? this.free.take() : page.pinnedFrame;
    if (page.isPinned) {
      page.pinnedFrame = page.frame;
      this.pinnedFrames.add(page.frame);
    } else {
      this.active.putOnTop(page);
    }
  }

  /** The daemon's formula can round to zero, and a fault cannot wait, so at least one page is moved. */
  private reclaim(): void {
    if (this.inactive.count === 0) this.deactivate(Math.max(this.daemonTarget, 1));
    this.evictions++;
    this.freeFrameOf(this.inactive.bottom);
  }

  /** From the bottom of the active list, a referenced page gets another round and any other becomes inactive. */
  private deactivate(pages: number): void {
    for (let left = pages; left > 0 && this.active.count > 0; ) {
      const page = this.active.bottom;
      if (!page.isReferenced) left--;
      (page.isReferenced ? this.active : this.inactive).putOnTop(page);
    }
  }

  private freeFrameOf(page: VirtualPage): void {
    page.list?.remove(page);
    this.free.add(page.frame);
    page.frame = NONE;
  }
}
