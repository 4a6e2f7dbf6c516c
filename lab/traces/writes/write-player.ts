import { LINE_WORDS } from "../../../firmware/stage.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import type { OnProgress } from "../../base/work.js";
import type { WriteSink } from "../../base/write-sink.js";
import type { Config } from "../../config/schema.js";
import { type AddressMap, createAddressMaps } from "../address-map.js";
import { LineData } from "../line-data.js";
import { LineWalk } from "../line-walk.js";
import { meanProgress } from "../open.js";
import { OperatingSystem } from "../operating-system.js";
import { RequestBatch, type RequestStream } from "../source.js";
import { StreamClock } from "../stream-clock.js";

/** Is told of each access, and of the line within its page of each write. */
interface Profile {
  beginAccess(): void;
  addWrite(line: number): void;
}

interface Playing {
  readonly number: number;
  readonly walk: LineWalk;
  /** At the time of the request at `position`. */
  readonly clock: StreamClock;
  batch: RequestBatch;
  position: number;
}

/** Plays the writes of streams into a sink, pass after pass. Pages keep their places, unless an OS moves them. */
export class WritePlayer {
  /** Over all passes. */
  reads = 0;
  writes = 0;
  demandLineWrites = 0;
  fillLineWrites = 0;
  /** The highest of the host's pages that a request has touched. */
  lastPage = 0;
  readonly os: OperatingSystem | undefined;

  private readonly maps: readonly AddressMap[];
  private readonly data = new Int32Array(LINE_WORDS);
  /** Without data of the traces' own, zeros do as well as any. */
  private readonly lineData: LineData | undefined;
  private passStartCycle = 0;
  private profile: Profile | undefined = undefined;

  constructor(
    private readonly config: Config,
    streams: readonly RequestStream[],
    private readonly sink: WriteSink,
  ) {
    this.os =
      config.os.model === "none" ? undefined : new OperatingSystem(streams, config, (frame) => this.fill(frame));
    this.maps = this.os?.processes ?? createAddressMaps(streams, config);
    this.lineData = streams.some(({ hasData }) => hasData) ? new LineData(config) : undefined;
  }

  get hostLineWrites(): number {
    return this.demandLineWrites + this.fillLineWrites;
  }

  async playPass(streams: readonly RequestStream[], onProgress: OnProgress, profile?: Profile): Promise<StreamClock[]> {
    const { config } = this;
    const clocks = streams.map((stream) => new StreamClock(stream, config));
    const playing: Playing[] = clocks.map((clock, number) => {
      return {
        number,
        walk: new LineWalk(this.maps[number], config.pcm.pageSize),
        clock,
        batch: new RequestBatch(0),
        position: 0,
      };
    });
    this.profile = profile;
    while (playing.length > 0) {
      const exhausted = this.playUntilBatchEnds(playing);
      const next = await streams[exhausted.number].batches.next();
      if (next.done) {
        playing.splice(playing.indexOf(exhausted), 1);
        this.os?.processes[exhausted.number].exit();
      } else {
        exhausted.batch = next.value;
        moveTo(exhausted, 0);
      }
      await onProgress(meanProgress(streams), this.hostLineWrites);
    }
    this.passStartCycle += Math.max(...clocks.map(({ cycles }) => cycles));
    return clocks;
  }

  /** Always takes the request that comes first in time. */
  private playUntilBatchEnds(playing: readonly Playing[]): Playing {
    for (;;) {
      let behind = playing[0];
      for (let other = 1; other < playing.length; other++) {
        if (playing[other].clock.cycles < behind.clock.cycles) behind = playing[other];
      }
      if (behind.position >= behind.batch.count) return behind;
      this.play(behind);
      moveTo(behind, behind.position + 1);
    }
  }

  private play({ batch, walk, clock, position: at }: Playing): void {
    this.os?.advanceTo(this.passStartCycle + clock.cycles);
    this.profile?.beginAccess();
    walk.startAt(batch, at);
    if (batch.isWrite[at] === 1) this.write(walk);
    else this.skipRead(walk);
  }

  private write(walk: LineWalk): void {
    while (walk.next()) {
      const { page, line, continues } = walk;
      this.lineData?.write(walk, this.data);
      const further = this.sink.write(page, line, this.data, continues, this.lineData ? 0 : walk.linesFollowing);
      walk.skip(further);
      if (this.profile) for (let at = line; at <= line + further; at++) this.profile.addWrite(at);
      this.demandLineWrites += 1 + further;
      if (page > this.lastPage) this.lastPage = page;
    }
    this.writes++;
  }

  /** A read wears nothing, but its pages take their places on the device, as they do in a timed run. */
  private skipRead(walk: LineWalk): void {
    while (walk.next()) {
      walk.skip(walk.linesFollowing);
      if (walk.page > this.lastPage) this.lastPage = walk.page;
    }
    this.reads++;
  }

  private fill(frame: number): void {
    const lines = this.config.pcm.pageSize / LINE_BYTES;
    for (let line = 0; line < lines; line++) {
      this.lineData?.fill(frame, line, this.data);
      line += this.sink.write(frame, line, this.data, line > 0, this.lineData ? 0 : lines - 1 - line);
    }
    this.fillLineWrites += lines;
  }
}

function moveTo(playing: Playing, position: number): void {
  const { batch, clock } = playing;
  playing.position = position;
  if (position < batch.count) clock.advance(batch.time[position], batch.isWrite[position]);
}
