import FlatQueue from "flatqueue";
import { BlankCells, type CellStore } from "../../emulator/cells/cell-store.js";
import { countOnes } from "../../hal/bits.js";
import { CELL_WORDS, DATA_WORDS } from "../../hal/geometry.js";
import { Status } from "../../hal/status.js";
import { geometryOf, levelsOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { chosenOwnStage } from "../stages/own-stages.js";
import type { OnProgress } from "../study.js";
import { DyingDevice } from "./dying-device.js";
import type { Life } from "./life.js";
import { type FrameLoad, Service } from "./service.js";
import { TrafficWatch } from "./traffic-watch.js";

const DEATHS_BETWEEN_REPORTS = 5000;

/** No data is sure to disagree with a stuck check cell, so a line that has one is written this often. */
const TRIES_AT_CHECK_CELLS = 6;

const TRIES_OF_OWN_SCHEME = 32;

/** Up to this many pages, a device whose groups will read every line has its lines laid out in order. */
const MOST_PAGES_IN_ORDER = 2 ** 15;

/** What a drawn cell and a scheduled death cost, in accesses to the PCM. */
const WORK_PER_DRAW = 4;
const WORK_PER_SCHEDULING = 2;

/** A device with no leveler, and the writes that its frames are to take. */
export interface LoadedDevice {
  readonly config: Config;
  /** By frame. A frame with none is never written. */
  readonly loads: readonly (FrameLoad | undefined)[];
  /**
   * If present, the host gives up a frame that has no page left, and the life ends with `leastFrames` left. It needs
   * `hostPages` of them for its full capacity. Otherwise the life ends when the device turns read-only.
   */
  readonly yielding?: { readonly hostPages: number; readonly leastFrames: number };
  /** The host's line writes in a unit of the loads' time. */
  readonly writesPerTime: number;
  /** The share of those that each failure takes away, where the pages that are left take the failed one's writes. */
  readonly sharePerFailure: number;
  /** About how many writes the life will take, which spaces the points of its curve. */
  readonly expectedWrites: number;
}

export interface SkippedLife {
  /** Undefined if no more cells die, and the life has no end. */
  readonly life: Life | undefined;
  /** A measure of the time and the memory that it took, which is the same on every machine. */
  readonly work: number;
}

export async function skipAhead(loaded: LoadedDevice, onProgress: OnProgress): Promise<SkippedLife> {
  const run = new SkipAhead(loaded);
  for (let deaths = 1; !run.isOver; deaths++) {
    if (!run.skipToNextDeath()) return { life: undefined, work: run.work };
    if (deaths % DEATHS_BETWEEN_REPORTS === 0) await onProgress(undefined, run.device.recorder.writes);
  }
  run.device.recorder.setUsablePages(0);
  return { life: run.device.finish(), work: run.work };
}

/**
 * The writes between two deaths change nothing but wear, so they are skipped. At each death the host makes a real
 * write that the dead cell cannot take, and the firmware deals with it as it would in life.
 */
class SkipAhead {
  readonly device: DyingDevice;
  isOver = false;

  private framesLeft: number;
  private watch = new TrafficWatch(new BlankCells());
  private readonly linesPerPage: number;
  private readonly hasOwnScheme: boolean;
  private time = 0;
  private schedulings = 0;
  private readonly deaths = new FlatQueue<Service>();
  private readonly serviceOfPage: (Service | undefined)[];
  private readonly servicesOfFrame: Service[][];
  /** Frames whose pages are not known. */
  private readonly unplaced = new Set<number>();
  /** By page, the lines with a death that no write has met; and those of such pages that are in service. */
  private readonly unmetLines = new Map<number, number[]>();
  private readonly pagesToMeet: number[] = [];
  private nextProbeLine = 0;
  private readonly held = new Int32Array(CELL_WORDS);
  private readonly stuck = new Int32Array(CELL_WORDS);

  constructor(private readonly loaded: LoadedDevice) {
    const { config, loads, yielding, expectedWrites } = loaded;
    const observe = (cells: CellStore): CellStore => {
      this.watch = new TrafficWatch(cells);
      return this.watch;
    };
    const recording = { hostPages: yielding?.hostPages, expectedWrites };
    this.device = new DyingDevice(config, { observe, hostYieldsFrames: yielding !== undefined }, recording);
    this.watch.clock = this.device.rig.emulator.clock;
    const { pages, linesPerPage } = geometryOf(config);
    this.linesPerPage = linesPerPage;
    this.hasOwnScheme = chosenOwnStage(config, "scheme") !== undefined;
    this.framesLeft = loads.length;
    this.serviceOfPage = new Array(pages).fill(undefined);
    this.servicesOfFrame = Array.from(loads, () => []);
    this.device.cells.onDeath = (page, line) => this.noteDeath(page, line);
    if (levelsOf(config) && pages <= MOST_PAGES_IN_ORDER && loads.every(Boolean))
      this.device.cells.allocateInOrder(pages);
    for (const [frame, load] of loads.entries()) if (load) this.unplaced.add(frame);
    this.settle();
  }

  get work(): number {
    const { drawnCells } = this.device.cells.mortality;
    return this.watch.accesses + WORK_PER_DRAW * drawnCells + WORK_PER_SCHEDULING * this.schedulings;
  }

  private get writesPerTime(): number {
    const { loads, yielding, writesPerTime, sharePerFailure } = this.loaded;
    const { monitor } = this.device.rig.emulator;
    const failures = yielding ? loads.length - this.framesLeft : monitor.count("sparing.replacements");
    return writesPerTime * Math.max(1 - failures * sharePerFailure, 0);
  }

  /** Returns false if there is none. */
  skipToNextDeath(): boolean {
    const time = this.deaths.peekValue();
    const service = this.deaths.pop();
    if (!service || time === undefined) return false;
    // An entry is left in the queue when its page's service ends, or its next death is found anew.
    if (this.serviceOfPage[service.page] !== service || service.nextTime !== time) return true;
    this.device.recorder.addWrites(Math.max(time - this.time, 0) * this.writesPerTime);
    this.time = Math.max(time, this.time);
    const line = service.nextLine;
    service.wearUntil(this.time, line);
    this.settle();
    if (this.serviceOfPage[service.page] !== service) return true;
    service.schedule(line);
    this.enqueue(service, 1);
    return true;
  }

  private enqueue(service: Service, linesScheduled: number): void {
    this.schedulings += linesScheduled;
    service.findNextDeath();
    if (Number.isFinite(service.nextTime)) this.deaths.push(service, service.nextTime);
  }

  private noteDeath(page: number, line: number): void {
    this.device.recorder.noteFault();
    if (!this.unmetLines.get(page)?.push(line)) this.unmetLines.set(page, [line]);
    this.pagesToMeet.push(page);
  }

  /** Goes on until every frame's pages are known and every death on them has been met. Each can bring the other. */
  private settle(): void {
    while (this.unplaced.size > 0 || this.pagesToMeet.length > 0) {
      if (this.unplaced.size > 0) for (const frame of this.unplaced) this.place(frame);
      const page = this.pagesToMeet.pop();
      if (page !== undefined) this.meetDeathsOn(page);
    }
  }

  /** Finds a frame's pages by writing to it. If that write moves the frame, it is placed again. */
  private place(frame: number): void {
    this.unplaced.delete(frame);
    this.nextProbeLine = (this.nextProbeLine + 1) % this.linesPerPage;
    if (!this.write(frame, this.nextProbeLine) || this.unplaced.has(frame)) return;
    const load = this.loaded.loads[frame] as FrameLoad;
    for (const [page, wearsCheckCells] of this.watch.written) {
      const flips = wearsCheckCells ? load.flips.withCheck : load.flips.dataOnly;
      const service = new Service(this.device.cells, page, frame, load.wear, flips, this.linesPerPage);
      service.begin(this.time, this.nextProbeLine);
      this.serviceOfPage[page] = service;
      this.servicesOfFrame[frame].push(service);
      this.enqueue(service, this.linesPerPage);
      if (this.unmetLines.has(page)) this.pagesToMeet.push(page);
    }
  }

  private meetDeathsOn(page: number): void {
    const service = this.serviceOfPage[page];
    const lines = this.unmetLines.get(page);
    if (!service || !lines) return;
    while (lines.length > 0 && this.serviceOfPage[page] === service) this.meet(service, lines.pop() as number);
    if (lines.length === 0) this.unmetLines.delete(page);
  }

  private meet(service: Service, line: number): void {
    const { cells, data, random } = this.device;
    const { held, stuck } = this;
    cells.readStuck(service.page, line, stuck);
    const wearsCheckCells = service.flips === this.loaded.loads[service.frame]?.flips.withCheck;
    const hasStuckCheckCell = wearsCheckCells && (stuck[DATA_WORDS] | stuck[DATA_WORDS + 1]) !== 0;
    for (let tries = hasStuckCheckCell ? TRIES_AT_CHECK_CELLS : 1; tries > 0; tries--) {
      this.device.rig.chips.read(service.page, line, held);
      for (let word = 0; word < DATA_WORDS; word++) data[word] = held[word] ^ changeOf(stuck[word], random.word());
      if (!this.writeDuring(service, line)) return;
    }
    if (this.hasOwnScheme) this.tryRandomData(service, line);
  }

  /** A user's scheme may fail on other data than that which disagrees, and may program a faulty line more than once. */
  private tryRandomData(service: Service, line: number): void {
    const { data, random } = this.device;
    const before = this.watch.hostPrograms;
    for (let tries = 0; tries < TRIES_OF_OWN_SCHEME; tries++) {
      for (let word = 0; word < DATA_WORDS; word++) data[word] = random.word();
      if (!this.writeDuring(service, line)) return;
    }
    const pages = this.servicesOfFrame[service.frame].length;
    service.setProgramsPerWrite(this.time, line, (this.watch.hostPrograms - before) / TRIES_OF_OWN_SCHEME / pages || 1);
    this.enqueue(service, 1);
  }

  /** Makes one of the frame's writes. Returns whether the service goes on. */
  private writeDuring(service: Service, line: number): boolean {
    for (const each of this.servicesOfFrame[service.frame]) each.noteRealWrite(line);
    this.write(service.frame, line);
    return this.serviceOfPage[service.page] === service;
  }

  /** Returns false if the frame is lost. Frames whose data may have moved are left to be placed again. */
  private write(frame: number, line: number): boolean {
    const { controller } = this.device.rig;
    this.watch.reset();
    const isLost = controller.leveler.write(frame, line, this.device.data, false) !== Status.ok;
    // A user's sparing may turn read-only even if the host yields.
    if (controller.sparing.isReadOnly) return this.end();
    for (const page of this.watch.disturbed) {
      const moved = this.serviceOfPage[page]?.frame;
      if (moved !== undefined) this.unplace(moved);
    }
    if (isLost || this.watch.disturbed.size > 0) this.unplace(frame);
    if (!isLost) return true;
    this.unplaced.delete(frame);
    if (--this.framesLeft === this.loaded.yielding?.leastFrames) return this.end();
    this.device.recorder.setUsablePages(this.framesLeft);
    return false;
  }

  private end(): false {
    this.isOver = true;
    this.unplaced.clear();
    this.serviceOfPage.fill(undefined);
    return false;
  }

  private unplace(frame: number): void {
    for (const service of this.servicesOfFrame[frame].splice(0)) {
      for (let line = 0; line < this.linesPerPage; line++) service.wearUntil(this.time, line);
      this.serviceOfPage[service.page] = undefined;
    }
    this.unplaced.add(frame);
  }
}

/** Changes the stuck cells of a word and a few others, but no more than half, or Flip-N-Write would invert it instead. */
function changeOf(stuck: number, random: number): number {
  if (countOnes(stuck) <= 8) return stuck | (random & 0x11111111);
  return stuck & 0xffff || stuck;
}
