import { LINE_WORDS, type Line } from "../../../firmware/stage.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { InputError } from "../../base/input-error.js";
import type { WriteSink } from "../../base/write-sink.js";
import type { Config } from "../../config/schema.js";
import { describeStreams, type OpenStreams, type TraceDescription, traceWarnings } from "../open.js";
import { RecordedPass } from "./recorded-pass.js";
import { WritePlayer } from "./write-player.js";
import { type WriteRate, writeRateOf } from "./write-rate.js";

export interface PassPlayer {
  /** Plays one more pass. Under an OS that has to be awaited. */
  playPass(): Promise<void> | undefined;
  /** Under an OS, whether one of the host's pages holds the same page of the program in every pass. */
  isPinned(page: number): boolean;
}

/** The traces' writes, which a life takes again and again. */
export interface Workload {
  readonly traces: TraceDescription[];
  readonly warnings: string[];
  readonly writeRate: WriteRate;
  /** The host's line writes for each that `writeRate` counts. A rate that the user gives leaves page fills out. */
  readonly writesPerRatedWrite: number;
  /** The bytes that a device needs to hold all the pages touched. */
  readonly extent: number;
  /** The host's line writes, and its requests, in the first pass. */
  readonly lineWrites: number;
  readonly requests: number;
  /** If not, random data is to be written. */
  readonly hasData: boolean;
  /** Absent under an OS, which gives the pages other frames in each pass. */
  readonly pass?: RecordedPass;
  start(sink: WriteSink): Promise<PassPlayer>;
}

/** Takes every write, and does nothing with it. */
const NO_SINK: WriteSink = { write: (_page, _line, _data, _continues, following) => following };

export async function readWorkload(config: Config, open: OpenStreams): Promise<Workload> {
  const streams = await open();
  const bringsData = streams.some(({ hasData }) => hasData);
  const pass = config.os.model === "none" ? new RecordedPass(config, bringsData) : undefined;
  const player = new WritePlayer(config, streams, pass ?? NO_SINK);
  const clocks = await player.playPass(streams, () => {});
  const { hostLineWrites, demandLineWrites, fillLineWrites, reads, writes } = player;
  const names = streams.map(({ name }) => name).join(", ");
  if (hostLineWrites === 0) throw new InputError(`${names}: there are no writes, so nothing wears`);
  if (pass && bringsData) {
    // A write of part of a line keeps the rest, so only from the second pass on is each like the next.
    pass.restart();
    await player.playPass(await open(), () => {});
  }

  const hasData = bringsData && (!pass || pass.changesData());
  const traces = describeStreams(streams, config);
  const writeRate = writeRateOf(hostLineWrites, clocks, config);
  const noFlips = `${names} gives each line only one value, and played again would flip no cell; random data was written in its place`;
  return {
    traces: hasData ? traces : traces.map(({ hasData, ...trace }) => trace),
    warnings: [...traceWarnings(traces), ...(bringsData && !hasData ? [noFlips] : [])],
    writeRate,
    writesPerRatedWrite: writeRate.basis === "setting" ? hostLineWrites / (demandLineWrites || hostLineWrites) : 1,
    extent: pass ? (player.lastPage + 1) * config.pcm.pageSize : fillLineWrites * LINE_BYTES,
    lineWrites: hostLineWrites,
    requests: reads + writes,
    hasData,
    pass,
    start: async (sink) => (pass ? playerOf(pass, sink, hasData) : pagedPlayerOf(config, open, sink)),
  };
}

function playerOf(pass: RecordedPass, sink: WriteSink, withData: boolean): PassPlayer {
  const data: Line = new Int32Array(LINE_WORDS);
  return { playPass: () => void pass.playInto(sink, data, withData), isPinned: () => false };
}

async function pagedPlayerOf(config: Config, open: OpenStreams, sink: WriteSink): Promise<PassPlayer> {
  const streams = await open();
  const player = new WritePlayer(config, streams, sink);
  let unplayed: typeof streams | undefined = streams;
  return {
    async playPass() {
      await player.playPass(unplayed ?? (await open()), () => {});
      unplayed = undefined;
    },
    isPinned: (page) => player.os?.isPinned(page) ?? false,
  };
}
