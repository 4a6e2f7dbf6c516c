import FlatQueue from "flatqueue";
import { type PageFlips, WeightedFlips } from "../../../emulator/cells/wear.js";
import { countOnes } from "../../../hal/bits.js";
import { CELL_WORDS, type Cells } from "../../../hal/geometry.js";
import { need } from "../../input-error.js";
import type { Rig } from "../../rig.js";
import { stagesOf } from "../../stages/entries.js";
import { Conduct } from "./conduct.js";
import { LineWatch } from "./line-watch.js";
import { type FrameLoad, fewChanges, type Listener, type Loads, Skipper } from "./skipper.js";

/** A line's places change twice when it is first written, and twice for each move. A death brings few moves. */
const MOST_CHANGES_PER_CAUSE = 16;

/** What a step costs, in schedulings of the other skipper. */
const PAGE_SCHEDULINGS_PER_STEP = 16;

/** The writes to one line of a frame. */
class Stream {
  /** The physical lines that its last real write programmed. */
  places: Place[] = [];
  /** The writes that those have been worn by, and those at which something is next due, and when that is. */
  accounted = 0;
  dueWrites = 0;
  dueTime = 0;
  /** While it is set, each write is made. */
  isReal = true;
  /** The real writes since its state last changed, and whether that was by a death. */
  tries = 0;
  followsDeath = false;

  private movedFlips: PageFlips | undefined = undefined;

  constructor(
    readonly frame: number,
    readonly line: number,
    readonly load: FrameLoad,
  ) {}

  /** The load's flips go with the frame's line, wherever that is stored. */
  flipsOn(place: Place): PageFlips {
    const { withCheck, isOfScheme } = this.load.flips;
    if (place.line === this.line || !isOfScheme) return withCheck;
    this.movedFlips ??= { of: (_line, cell) => withCheck.of(this.line, cell), most: () => withCheck.most(this.line) };
    return this.movedFlips;
  }
}

/** A physical line, and the streams that wear it. */
interface Place {
  readonly number: number;
  readonly page: number;
  readonly line: number;
  streams: Stream[];
}

/**
 * For any scheme. After each death a line's next few writes are made, each at its own time. They show which physical
 * lines a write now programs, how much it wears them, and whether some data fails. The rest are skipped at those rates.
 */
export class LineSkipper extends Skipper {
  override keepsLinesApart = true;

  protected readonly watch: LineWatch;

  private readonly due = new FlatQueue<Stream>();
  private readonly streamsOfFrame = new Map<number, Stream[]>();
  private readonly places: (Place | undefined)[][] = [];
  private readonly conduct: Conduct;
  private readonly survives: ((stuck: Cells) => boolean) | undefined;
  private readonly weighted: WeightedFlips;
  private readonly stuck = new Int32Array(CELL_WORDS);
  /** Places in which a cell has died since the last step. */
  private readonly stricken: Place[] = [];
  private changesAllowed = 0;

  constructor(rig: Rig, loads: Loads, listener: Listener) {
    super(rig, loads, listener);
    const { pcm, clock } = rig.emulator;
    this.watch = new LineWatch(pcm.cells, this.cells, clock, this.linesPerPage);
    pcm.cells = this.watch;
    this.weighted = new WeightedFlips(this.cells.wear);
    this.conduct = new Conduct(rig.config, this.weighted.weights.length);
    this.survives = stagesOf(rig.config).scheme.survives;
    for (const [frame, load] of loads.entries()) if (load) this.addStreams(frame, load);
  }

  get nextTime(): number {
    return this.due.peekValue() ?? Number.POSITIVE_INFINITY;
  }

  step(): void {
    const time = this.nextTime;
    const stream = this.due.pop() as Stream;
    // An entry is left in the queue when its stream is scheduled anew.
    if (stream.dueTime !== time) return;
    this.advanceTo(time);
    if (stream.isReal) this.makeWrite(stream);
    else this.reachDeath(stream);
    for (let place = this.stricken.pop(); place && !this.isOver; place = this.stricken.pop()) {
      for (const each of place.streams) this.startOver(each, true);
    }
  }

  protected wearAll(): void {
    for (const streams of this.streamsOfFrame.values()) for (const stream of streams) this.catchUp(stream);
  }

  protected noteDeath(page: number, line: number): void {
    this.changesAllowed += MOST_CHANGES_PER_CAUSE * this.linesPerPage;
    this.stricken.push(this.placeAt(page * this.linesPerPage + line));
  }

  private addStreams(frame: number, load: FrameLoad): void {
    const streams: Stream[] = [];
    for (let line = 0; line < this.linesPerPage; line++) {
      const stream = new Stream(frame, line, load);
      this.scheduleAfter(stream, 1);
      if (Number.isFinite(stream.dueTime)) streams.push(stream);
    }
    this.streamsOfFrame.set(frame, streams);
    this.changesAllowed += MOST_CHANGES_PER_CAUSE * streams.length;
  }

  private reachDeath(stream: Stream): void {
    // Rounding must not keep a death from coming at its time.
    this.catchUp(stream, stream.dueWrites);
    const sharers = stream.places
      .flatMap(({ streams }) => streams)
      .filter((other) => other !== stream && !other.isReal);
    for (const sharer of sharers) this.catchUp(sharer);
    if (sharers.length > 0) this.keepsLinesApart = false;
    // Each of those that share a place was allowed only a part of its life. A rate may also have been measured better.
    for (const each of [stream, ...sharers]) {
      if (!each.places.some((place) => this.stricken.includes(place))) this.schedule(each);
    }
  }

  private makeWrite(stream: Stream): void {
    const { watch, conduct } = this;
    const faults = stream.places.length > 0 ? this.readStuck(stream.places[0]) : 0;
    const isAimed = stream.followsDeath && stream.tries === 0 && this.mayAim(stream, faults);
    if (isAimed) this.aimAt(stream.places[0]);
    else this.drawData();
    watch.reset(!isAimed && this.wantsMeasuring(stream));
    stream.accounted++;
    stream.tries++;
    const isKept = this.write(stream.frame, stream.line);
    if (this.isOver) return;

    const { places } = stream;
    const isSteady =
      watch.programmed.length === places.length && places.every(({ number }, at) => number === watch.programmed[at]);
    if (isKept && isSteady) {
      if (watch.programs && this.stricken.length === 0) this.measure(stream);
      this.schedule(stream);
      return;
    }
    if (stream.followsDeath) conduct.noteFailure(faults, stream.tries);
    this.followChange(stream);
    if (!isKept) this.dropFrame(stream.frame);
  }

  /** Data that disagrees with every stuck cell is the likeliest to fail. It is fair if chance would bring it in time. */
  private mayAim(stream: Stream, faults: number): boolean {
    const [place] = stream.places;
    return this.cells.mortality.writesUntilDeath(place.page, place.line, stream.flipsOn(place)) >= 2 ** faults;
  }

  private aimAt({ page, line }: Place): void {
    const changeOf = this.rig.config.cells.flipNWrite ? fewChanges : (stuck: number, random: number) => stuck | random;
    this.drawDataAgainst(page, line, this.stuck, changeOf);
  }

  private measure({ places }: Stream): void {
    for (const [at, place] of places.entries()) {
      const programs = this.watch.programs?.filter((program) => program.place === place.number) ?? [];
      this.conduct.measure(this.readStuck(place), at === 0, programs, this.stuck);
    }
  }

  /** The write went elsewhere than the last. Any other line that it had to do with may have been moved too. */
  private followChange(stream: Stream): void {
    const { programmed, readPlaces, sawSparing } = this.watch;
    need(
      --this.changesAllowed > 0,
      `scheme ${this.rig.config.scheme} keeps changing where a line's writes go, though no cell dies, so they cannot be skipped; use lifetime with --method replay`,
    );
    for (const number of [...programmed, ...readPlaces]) {
      for (const other of this.placeAt(number).streams) {
        if (other === stream) continue;
        this.keepsLinesApart &&= sawSparing || other.isReal;
        this.startOver(other, false);
      }
    }
    this.leavePlaces(stream);
    stream.places = programmed.map((number) => this.placeAt(number));
    for (const place of stream.places) place.streams = [...place.streams, stream];
    stream.tries = 0;
    stream.followsDeath = false;
    this.scheduleAfter(stream, 1);
  }

  private dropFrame(frame: number): void {
    for (const stream of this.streamsOfFrame.get(frame) ?? []) {
      this.catchUp(stream);
      this.leavePlaces(stream);
      stream.dueTime = Number.POSITIVE_INFINITY;
    }
    this.streamsOfFrame.delete(frame);
  }

  private leavePlaces(stream: Stream): void {
    for (const place of stream.places) place.streams = place.streams.filter((other) => other !== stream);
    stream.places = [];
  }

  private startOver(stream: Stream, followsDeath: boolean): void {
    // A stream that may have moved must be seen to write before any of its writes is skipped.
    const isUnsure = !followsDeath || (stream.isReal && stream.tries === 0 && !stream.followsDeath);
    this.catchUp(stream);
    stream.tries = 0;
    stream.followsDeath = !isUnsure;
    if (!isUnsure) {
      this.schedule(stream);
      return;
    }
    stream.isReal = true;
    this.scheduleAfter(stream, 1);
  }

  private schedule(stream: Stream): void {
    stream.isReal = this.wantsMeasuring(stream) || this.wantsTrying(stream);
    if (stream.isReal) {
      this.scheduleAfter(stream, 1);
      return;
    }
    let writes = Number.POSITIVE_INFINITY;
    for (const place of stream.places) {
      const untilDeath = this.cells.mortality.writesUntilDeath(place.page, place.line, this.weigh(place, stream));
      writes = Math.min(writes, untilDeath / place.streams.length);
    }
    this.scheduleAfter(stream, Math.max(Math.ceil(writes), 1));
  }

  private wantsMeasuring({ places, tries }: Stream): boolean {
    return places.some((place, at) => this.conduct.wantsMeasuring(this.readStuck(place), at === 0, tries));
  }

  private wantsTrying({ places, tries }: Stream): boolean {
    return places.some((place) => {
      const faults = this.readStuck(place);
      if (faults === 0 || this.survives?.(this.stuck)) return false;
      return tries < this.conduct.triesAt(faults, this.survives !== undefined);
    });
  }

  private scheduleAfter(stream: Stream, writes: number): void {
    this.schedulings += PAGE_SCHEDULINGS_PER_STEP;
    stream.dueWrites = stream.accounted + writes;
    const time = Number.isFinite(writes) ? stream.load.wear.timeOf(stream.line, stream.dueWrites) : writes;
    stream.dueTime = time;
    if (Number.isFinite(time)) this.due.push(stream, time);
  }

  /** Wears a stream's places by the writes that it has skipped until now, and lets their cells die. */
  private catchUp(stream: Stream, leastWrites = 0): void {
    if (stream.isReal) return;
    const writes = Math.max(stream.load.wear.writesBy(stream.line, this.time), leastWrites) - stream.accounted;
    if (writes <= 0) return;
    stream.accounted += writes;
    for (const place of stream.places) {
      this.cells.wear.skipWeighted(place.page, place.line, writes, this.weigh(place, stream));
      this.cells.review(place.page, place.line);
    }
  }

  /** What one of the stream's writes now flips there. It is good until the next call. */
  private weigh(place: Place, stream: Stream): WeightedFlips {
    const { weighted } = this;
    const isOfScheme = stream.load.flips.isOfScheme === true;
    this.conduct.weightsInto(
      weighted.weights,
      this.readStuck(place),
      place === stream.places[0],
      this.stuck,
      isOfScheme,
    );
    return weighted.over(stream.flipsOn(place));
  }

  /** Fills `stuck`, and returns the number of those cells. */
  private readStuck({ page, line }: Place): number {
    const { stuck } = this;
    this.cells.readStuck(page, line, stuck);
    let faults = 0;
    for (let word = 0; word < CELL_WORDS; word++) if (stuck[word] !== 0) faults += countOnes(stuck[word]);
    return faults;
  }

  private placeAt(number: number): Place {
    const [page, line] = [Math.floor(number / this.linesPerPage), number % this.linesPerPage];
    this.places[page] ??= new Array(this.linesPerPage).fill(undefined);
    this.places[page][line] ??= { number, page, line, streams: [] };
    return this.places[page][line];
  }
}
