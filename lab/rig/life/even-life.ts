import { LINE_BYTES } from "../../../hal/geometry.js";
import { Z_95 } from "../../base/statistics.js";
import type { Work } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { evenlyWritten } from "./dying-device.js";
import { EndlessLife, type Estimate, methodError } from "./estimate.js";
import { FewSpares, fittedFactor, hasTooFewSpares } from "./few-spares.js";
import { firstFaultTime } from "./first-fault.js";
import { evenForecast } from "./forecast.js";
import { randomFlips } from "./frame-flips.js";
import { idealWrites } from "./ideal.js";
import type { Life } from "./life.js";
import { affordablePages, PILOT_PAGES, scaledLife, withScaledReserve } from "./scaled-life.js";
import { isMeasured, type SkippedLife, skipAhead } from "./skip-ahead.js";
import type { FrameLoad } from "./skipping/skipper.js";

/** A device of up to this many host pages is run whole, unless its scheme has to be measured. */
const ALWAYS_WHOLE_PAGES = 4096;

/** For an age, a life is followed only a little past its first loss. */
const SHARE_LEFT_FOR_AGE = 0.85;

interface Options {
  /** The share of the capacity at which to stop. */
  readonly shareLeft?: number;
  /** As in a `LoadedDevice`. */
  readonly tries?: number;
}

export interface EvenLife extends Estimate {
  readonly keepsLinesApart: boolean;
}

/** The writes that each line has taken when the host first loses capacity. */
export function* lifeToFirstLoss(config: Config): Work<{ writesPerLine: number; keepsLinesApart: boolean }> {
  const { life, keepsLinesApart } = yield* evenLife({ ...config, leveler: "none" }, { shareLeft: SHARE_LEFT_FOR_AGE });
  return { writesPerLine: life.firstLossWrites / (evenlyWritten(config).capacity / LINE_BYTES), keepsLinesApart };
}

/** The life under writes that are spread evenly, until no capacity is left. A large device is run as a smaller one. */
export function* evenLife(config: Config, options: Options = {}): Work<EvenLife> {
  const hostPages = config.capacity / config.pcm.pageSize;
  const pages = yield* samplePagesOf(config, options.shareLeft ?? 0);
  const small = shrunk(config, pages);
  const run = yield* liveOut(small, options);
  const scale = hostPages / pages;
  const life = scale === 1 ? run.life : ofWholeDevice(config, small, run.life, scale);
  const error = methodError(config) + (scale === 1 ? 0 : (Z_95 * variationOfPageLives(run.life)) / Math.sqrt(pages));
  return {
    life,
    lowWrites: life.writes / (1 + error),
    highWrites: life.writes * (1 + error),
    sample: { pages: geometryOf(small).pages, scale },
    keepsLinesApart: run.keepsLinesApart,
  };
}

function* samplePagesOf(config: Config, shareLeft: number): Work<number> {
  const hostPages = config.capacity / config.pcm.pageSize;
  const { samplePages } = config.lifetime;
  if (samplePages !== "auto") return Math.min(samplePages, hostPages);
  if (isMeasured(config)) return Math.min(shareLeft > 0 ? PILOT_PAGES / 2 : PILOT_PAGES, hostPages);
  if (hostPages <= ALWAYS_WHOLE_PAGES || shareLeft > 0) return Math.min(ALWAYS_WHOLE_PAGES, hostPages);
  const pilot = yield* liveOut(shrunk(config, PILOT_PAGES), {});
  return Math.min(Math.round(affordablePages(config, PILOT_PAGES, pilot.work)), hostPages);
}

function shrunk(config: Config, hostPages: number): Config {
  const capacity = hostPages * config.pcm.pageSize;
  const scale = config.capacity / capacity;
  return withScaledReserve({ ...config, capacity, sparePages: Math.round(config.sparePages / scale) }, config, scale);
}

/** Time is counted in rounds, in each of which every line is written once. */
function evenLoad(config: Config): FrameLoad {
  const rates = new Float64Array(geometryOf(config).linesPerPage).fill(1);
  return { wear: evenForecast(1, rates).wearOf(0, 0, 0), flips: randomFlips(config)(0) };
}

function* liveOut(config: Config, { shareLeft = 0, tries }: Options): Work<SkippedLife & { life: Life }> {
  const device = evenlyWritten(config);
  const hostPages = config.capacity / config.pcm.pageSize;
  const frames = device.capacity / device.pcm.pageSize;
  const { life, ...rest } = yield* skipAhead({
    config: device,
    loads: new Array(frames).fill(evenLoad(config)),
    yielding: { hostPages, leastFrames: Math.floor(shareLeft * hostPages) },
    writesPerTime: frames * geometryOf(config).linesPerPage,
    sharePerFailure: 1 / frames,
    expectedWrites: idealWrites(config),
    tries,
  });
  if (!life) throw new EndlessLife(`under scheme ${config.scheme}, a page is still in use with every cell dead`);
  return { life, ...rest };
}

/** The first fault and the first loss come from the weakest of all pages, so they do not scale as the rest does. */
function ofWholeDevice(config: Config, small: Config, sampled: Life, scale: number): Life {
  const life = scaledLife(config, sampled, { pages: scale, writes: scale });
  const frames = evenlyWritten(config).capacity / config.pcm.pageSize;
  const load = evenLoad(config);
  const all = Int32Array.from({ length: frames }, (_, frame) => frame);
  const heats = new Float32Array(frames).fill(1);
  const rounds = firstFaultTime(config, all, heats, () => load);
  const modelled = (): number =>
    new FewSpares(config, heats).factor(Math.round(frames / scale), small.sparePages).likely;
  const fitted = (): number => fittedFactor(small, sampled, config.sparePages, scale);
  const hasModel = !isMeasured(config) || config.cells.per === "page";
  const sooner = !hasTooFewSpares(config, scale) ? 1 : hasModel ? modelled() : fitted();
  const firstFaultWrites = rounds * frames * geometryOf(config).linesPerPage;
  return { ...life, firstFaultWrites, firstLossWrites: Math.max(life.firstLossWrites * sooner, firstFaultWrites) };
}

/** The deviation of the pages' lives over their mean, from the steps of the capacity curve. */
export function variationOfPageLives({ curve }: Life): number {
  let [rounds, sum, squares] = [0, 0, 0];
  for (let at = 1; at < curve.length; at++) {
    const [before, after] = [curve[at - 1], curve[at]];
    rounds += (2 * (after.writes - before.writes)) / (before.hostPages + after.hostPages);
    const lostShare = (before.hostPages - after.hostPages) / curve[0].hostPages;
    sum += lostShare * rounds;
    squares += lostShare * rounds ** 2;
  }
  return Math.sqrt(Math.max(squares / sum ** 2 - 1, 0));
}
