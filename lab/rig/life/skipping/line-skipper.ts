import FlatQueue from "flatqueue";
import { countOnes } from "../../../../hal/bits.js";
import { CELL_WORDS, type Cells } from "../../../../hal/geometry.js";
import { need } from "../../../base/input-error.js";
import { stagesOf } from "../../../config/stages/entries.js";
import type { Rig } from "../../rig.js";
import { Conduct, type LineState } from "./conduct.js";
import { LineWatch } from "./line-watch.js";
import { type FrameLoad, fewChanges, type Listener, type Loads, Skipper } from "./skipper.js";
import { type Place, Stream, StreamFlips } from "./stream.js";

/** A line's places change twice when it is first written, and twice for each move. A death brings few moves. */
const MOST_CHANGES_PER_CAUSE = 16;

/** What a step costs, in schedulings of the other skipper. */
const PAGE_SCHEDULINGS_PER_STEP = 16;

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
  private survives: ((stuck: Cells) => boolean) | undefined;
  private readonly flips: StreamFlips;
  private readonly state: LineState = { stuck: new Int32Array(CELL_WORDS), faults: 0, isFirst: true };
  /** Places in which a cell has died since the last step. */
  private readonly stricken: Place[] = [];
  private changesAllowed = 0;

  constructor(rig: Rig, loads: Loads, listener: Listener, tries?: number) {
    super(rig, loads, listener);
    const { pcm, clock } = rig.emulator;
    this.watch = new LineWatch(pcm.cells, this.cells, clock, this.linesPerPage);
    pcm.cells = this.watch;
    this.flips = new StreamFlips(this.cells.wear);
    this.conduct = new Conduct(rig.config.cells, this.cells.wear.sites, tries);
    // Flip-N-Write stores other values than the scheme reckons with.
    this.survives = rig.config.cells.flipNWrite ? undefined : stagesOf(rig.config).scheme.survives;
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
    const [first] = stream.places;
    const faults = first ? this.stateOf(first, stream).faults : 0;
    const wasPromised = stream.followsDeath && stream.places.length === 1 && this.survives?.(this.state.stuck);
    const isAimed = stream.followsDeath && stream.tries === 0 && this.mayAim(stream, faults);
    if (isAimed) this.aimAt(first);
    const isMeasured = !isAimed && this.wantsMeasuring(stream);
    const isRepeat = isMeasured && faults > 0 && !stream.load.flips.areRandom && stream.tries % 2 === 0;
    if (isRepeat) this.recallData(stream.frame, stream.line);
    else if (!isAimed) this.drawData();
    watch.reset(isMeasured);
    stream.accounted++;
    stream.tries++;
    const isKept = this.write(stream.frame, stream.line);
    if (this.isOver) return;

    const { places } = stream;
    const isSteady =
      watch.programmed.length === places.length && places.every(({ number }, at) => number === watch.programmed[at]);
    if (isKept && isSteady) {
      if (watch.programs && this.stricken.length === 0) this.measure(stream, isRepeat);
      this.schedule(stream);
      return;
    }
    if (stream.followsDeath) conduct.noteFailure(faults, stream.tries);
    // A promise that was seen to be false is not relied on again.
    if (wasPromised && this.stricken.length === 0) this.survives = undefined;
    this.followChange(stream);
    if (!isKept) this.dropFrame(stream.frame);
  }

  /** Data that disagrees with every stuck cell is the likeliest to fail. It is fair if chance would bring it in time. */
  private mayAim(stream: Stream, faults: number): boolean {
    const [place] = stream.places;
    return this.writesUntilDeath(place, stream) >= 2 ** faults;
  }

  private aimAt({ page, line }: Place): void {
    const changeOf = this.rig.config.cells.flipNWrite ? fewChanges : (stuck: number, random: number) => stuck | random;
    this.drawDataAgainst(page, line, this.state.stuck, changeOf);
  }

  private measure(stream: Stream, isRepeat: boolean): void {
    for (const place of stream.places) {
      const programs = this.watch.programs?.filter((program) => program.place === place.number) ?? [];
      this.conduct.measure(this.stateOf(place, stream), programs, isRepeat);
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
    for (const place of stream.places)
      writes = Math.min(writes, this.writesUntilDeath(place, stream) / place.streams.length);
    this.scheduleAfter(stream, Math.max(Math.ceil(writes), 1));
  }

  private writesUntilDeath(place: Place, stream: Stream): number {
    return this.cells.mortality.writesUntilDeath(place.page, place.line, this.flipsOn(place, stream));
  }

  private wantsMeasuring(stream: Stream): boolean {
    return stream.places.some((place) => this.conduct.wantsMeasuring(this.stateOf(place, stream), stream.tries));
  }

  private wantsTrying(stream: Stream): boolean {
    return stream.places.some((place) => {
      const { faults, stuck } = this.stateOf(place, stream);
      if (faults === 0 || this.survives?.(stuck)) return false;
      return stream.tries < this.conduct.triesAt(faults, this.survives !== undefined);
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
      this.flipsOn(place, stream).skip(place, writes);
      this.cells.review(place.page, place.line);
    }
  }

  /** Good until the next call. */
  private flipsOn(place: Place, stream: Stream): StreamFlips {
    const { flips, conduct } = this;
    const state = this.stateOf(place, stream);
    flips.ofData = stream.load.flips.areRandom ? undefined : stream.flipsOn(place);
    if (flips.ofData) conduct.extraFlipsInto(flips.bySite, state, stream.meanFlipsOf(state.stuck));
    else conduct.flipsInto(flips.bySite, state);
    return flips;
  }

  /** Good until the next call. */
  private stateOf(place: Place, stream: Stream): LineState {
    const { state } = this;
    this.cells.readStuck(place.page, place.line, state.stuck);
    state.isFirst = place === stream.places[0];
    state.faults = 0;
    for (let word = 0; word < CELL_WORDS; word++) state.faults += countOnes(state.stuck[word]);
    return state;
  }

  private placeAt(number: number): Place {
    const [page, line] = [Math.floor(number / this.linesPerPage), number % this.linesPerPage];
    this.places[page] ??= new Array(this.linesPerPage).fill(undefined);
    this.places[page][line] ??= { number, page, line, streams: [] };
    return this.places[page][line];
  }
}
