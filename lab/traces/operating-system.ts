import { Paging, VirtualPage } from "../../emulator/host/paging.js";
import { Purpose, Random, streamKey } from "../../emulator/random.js";
import { NONE } from "../../hal/geometry.js";
import { InputError } from "../base/input-error.js";
import { formatNumber } from "../base/units.js";
import { type Pins, pinnedPageCount, readPins } from "../config/pins.js";
import type { Config } from "../config/schema.js";
import type { AddressMap } from "./address-map.js";
import type { Addressed, RequestStream } from "./source.js";
import { UnitTable } from "./unit-table.js";

export interface PagingReport {
  majorFaults: number;
  minorFaults: number;
  evictions: number;
  daemonRuns: number;
}

/** Runs each stream as a process, with the host's pages as the frames that they compete for. */
export class OperatingSystem {
  readonly processes: Process[];

  private readonly paging: Paging;
  private readonly cyclesPerSecond: number;
  private nextDaemonCycle: number;

  /** `fill` writes the whole of a frame that a page has just been given. */
  constructor(streams: readonly RequestStream[], config: Config, fill: (frame: number) => void) {
    const frames = config.capacity / config.pcm.pageSize;
    const pins = readPins(config.os.pin, config.pcm.pageSize);
    checkProcesses(streams, config);
    this.paging = new Paging(config.os, frames, new Random(streamKey(config.seed, Purpose.paging)));
    this.processes = streams.map(() => new Process(this.paging, pins, config.pcm.pageSize, fill));
    this.cyclesPerSecond = config.clockGHz * 1e9;
    this.nextDaemonCycle = this.cyclesPerSecond;
  }

  get report(): PagingReport {
    const { majorFaults, minorFaults, evictions, daemonRuns } = this.paging;
    return { majorFaults, minorFaults, evictions, daemonRuns };
  }

  isPinned(frame: number): boolean {
    return this.paging.pinnedFrames.has(frame);
  }

  /** Runs the daemon for each second that has passed. */
  advanceTo(cycle: number): void {
    if (cycle < this.nextDaemonCycle) return;
    const seconds = Math.floor((cycle - this.nextDaemonCycle) / this.cyclesPerSecond) + 1;
    this.paging.runDaemon(seconds);
    this.nextDaemonCycle += seconds * this.cyclesPerSecond;
  }
}

/** Refuses streams that the OS cannot run. */
export function checkProcesses(streams: readonly Addressed[], config: Config): void {
  const frames = config.capacity / config.pcm.pageSize;
  const pinnedPages = pinnedPageCount(readPins(config.os.pin, config.pcm.pageSize)) * streams.length;
  const block = streams.find(({ addressing }) => addressing === "block");
  if (block) throw new InputError(`${block.name} is a block trace, and --os pages the memory of programs`);
  if (pinnedPages >= frames) {
    throw new InputError(
      `${formatNumber(pinnedPages)} pinned pages leave no frame of the ${formatNumber(frames)} for the others; pin less, or raise --capacity`,
    );
  }
}

/** A stream's address space. After `exit` it starts afresh, as the next run of the same program. */
export class Process implements AddressMap {
  readonly mayFill = true;

  /** In order of first touch. */
  private readonly pages: VirtualPage[] = [];
  private readonly indexes = new UnitTable();

  constructor(
    private readonly paging: Paging,
    private readonly pins: Pins,
    private readonly pageSize: number,
    private readonly fill: (frame: number) => void,
  ) {}

  pageOf(address: number): number {
    const number = Math.floor(address / this.pageSize);
    const index = this.indexes.get(0, number);
    const page = index === NONE ? this.addPage(number) : this.pages[index];
    if (this.paging.touch(page)) this.fill(page.frame);
    return page.frame;
  }

  exit(): void {
    this.paging.release(this.pages);
  }

  private addPage(number: number): VirtualPage {
    const { firstTouched, ranges } = this.pins;
    const isPinned = this.pages.length < firstTouched || ranges.some(([first, end]) => number >= first && number < end);
    const page = new VirtualPage(isPinned);
    this.indexes.set(0, number, this.pages.push(page) - 1);
    return page;
  }
}
