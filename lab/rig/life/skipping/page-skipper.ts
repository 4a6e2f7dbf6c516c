import FlatQueue from "flatqueue";
import { CELL_WORDS, DATA_WORDS } from "../../../../hal/geometry.js";
import { levelsOf } from "../../../config/derive.js";
import type { Rig } from "../../rig.js";
import { Service } from "./service.js";
import { type FrameLoad, type Listener, type Loads, Skipper } from "./skipper.js";
import { TrafficWatch } from "./traffic-watch.js";

/** No data is sure to disagree with a stuck check cell, so a line that has one is written this often. */
const TRIES_AT_CHECK_CELLS = 6;

/** Up to this many pages, a device whose groups will read every line has its lines laid out in order. */
const MOST_PAGES_IN_ORDER = 2 ** 15;

/**
 * For a scheme that stores data as it is, and programs a line once for each write. At each death the host makes one
 * write that the dead cell cannot take, and the firmware deals with it as it would in life.
 */
export class PageSkipper extends Skipper {
  protected readonly watch: TrafficWatch;

  private readonly deaths = new FlatQueue<Service>();
  private readonly serviceOfPage: (Service | undefined)[];
  private readonly servicesOfFrame: (Service[] | undefined)[];
  /** Frames whose pages are not known. */
  private readonly unplaced = new Set<number>();
  /** By page, the lines with a death that no write has met; and those of such pages that are in service. */
  private readonly unmetLines = new Map<number, number[]>();
  private readonly pagesToMeet: number[] = [];
  private nextProbeLine = 0;
  private readonly stuck = new Int32Array(CELL_WORDS);

  constructor(rig: Rig, loads: Loads, listener: Listener) {
    super(rig, loads, listener);
    const { pcm, clock } = rig.emulator;
    this.watch = new TrafficWatch(pcm.cells, clock);
    pcm.cells = this.watch;
    const { pages } = rig.controller.context.geometry;
    this.serviceOfPage = new Array(pages).fill(undefined);
    this.servicesOfFrame = loads.map((load) => load && []);
    if (levelsOf(rig.config) && pages <= MOST_PAGES_IN_ORDER && loads.every(Boolean)) this.cells.allocateInOrder(pages);
    for (const [frame, load] of loads.entries()) if (load) this.unplaced.add(frame);
    this.settle();
  }

  get nextTime(): number {
    return this.deaths.peekValue() ?? Number.POSITIVE_INFINITY;
  }

  step(): void {
    const time = this.nextTime;
    const service = this.deaths.pop() as Service;
    // An entry is left in the queue when its page's service ends.
    if (!this.goesOn(service)) return;
    this.advanceTo(time);
    const line = service.nextLine;
    service.wearUntil(this.time, line);
    this.settle();
    if (!this.goesOn(service)) return;
    service.schedule(line);
    this.enqueue(service, 1);
  }

  protected wearAll(): void {
    for (const [frame, services] of this.servicesOfFrame.entries()) if (services) this.unplace(frame);
  }

  protected noteDeath(page: number, line: number): void {
    if (!this.unmetLines.get(page)?.push(line)) this.unmetLines.set(page, [line]);
    this.pagesToMeet.push(page);
  }

  private goesOn(service: Service): boolean {
    return this.serviceOfPage[service.page] === service && !this.isOver;
  }

  private servicesOf(frame: number): Service[] {
    return this.servicesOfFrame[frame] as Service[];
  }

  private enqueue(service: Service, linesScheduled: number): void {
    this.schedulings += linesScheduled;
    service.findNextDeath();
    if (Number.isFinite(service.nextTime)) this.deaths.push(service, service.nextTime);
  }

  /** Goes on until every frame's pages are known and every death on them has been met. Each can bring the other. */
  private settle(): void {
    while (!this.isOver && (this.unplaced.size > 0 || this.pagesToMeet.length > 0)) {
      if (this.unplaced.size > 0) for (const frame of this.unplaced) if (!this.isOver) this.place(frame);
      const page = this.pagesToMeet.pop();
      if (page !== undefined) this.meetDeathsOn(page);
    }
  }

  /** Finds a frame's pages by writing to it. If that write moves the frame, it is placed again. */
  private place(frame: number): void {
    this.unplaced.delete(frame);
    this.nextProbeLine = (this.nextProbeLine + 1) % this.linesPerPage;
    if (!this.writeAndWatch(frame, this.nextProbeLine) || this.unplaced.has(frame)) return;
    const load = this.loads[frame] as FrameLoad;
    for (const [page, wearsCheckCells] of this.watch.written) {
      const flips = wearsCheckCells ? load.flips.withCheck : load.flips.dataOnly;
      const service = new Service(this.cells, page, frame, load.wear, flips, this.linesPerPage);
      service.begin(this.time, this.nextProbeLine);
      this.serviceOfPage[page] = service;
      this.servicesOf(frame).push(service);
      this.enqueue(service, this.linesPerPage);
      if (this.unmetLines.has(page)) this.pagesToMeet.push(page);
    }
  }

  private meetDeathsOn(page: number): void {
    const service = this.serviceOfPage[page];
    const lines = this.unmetLines.get(page);
    if (!service || !lines) return;
    while (lines.length > 0 && this.goesOn(service)) this.meet(service, lines.pop() as number);
    if (lines.length === 0) this.unmetLines.delete(page);
  }

  private meet(service: Service, line: number): void {
    const { stuck } = this;
    this.cells.readStuck(service.page, line, stuck);
    const wearsCheckCells = service.flips === this.loads[service.frame]?.flips.withCheck;
    const hasStuckCheckCell = wearsCheckCells && (stuck[DATA_WORDS] | stuck[DATA_WORDS + 1]) !== 0;
    for (let tries = hasStuckCheckCell ? TRIES_AT_CHECK_CELLS : 1; tries > 0 && this.goesOn(service); tries--) {
      this.drawDataAgainst(service.page, line, stuck);
      for (const each of this.servicesOf(service.frame)) each.noteRealWrite(line);
      this.writeAndWatch(service.frame, line);
    }
  }

  /** Returns false if the frame is lost. Frames whose data may have moved are left to be placed again. */
  private writeAndWatch(frame: number, line: number): boolean {
    this.watch.reset();
    const isKept = this.write(frame, line);
    if (this.isOver) return false;
    for (const page of this.watch.disturbed) {
      const moved = this.serviceOfPage[page]?.frame;
      if (moved !== undefined) this.unplace(moved);
    }
    if (!isKept || this.watch.disturbed.size > 0) this.unplace(frame);
    if (!isKept) this.unplaced.delete(frame);
    return isKept;
  }

  private unplace(frame: number): void {
    for (const service of this.servicesOf(frame).splice(0)) {
      for (let line = 0; line < this.linesPerPage; line++) service.wearUntil(this.time, line);
      this.serviceOfPage[service.page] = undefined;
    }
    this.unplaced.add(frame);
  }
}
