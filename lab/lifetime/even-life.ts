import { ControllerHalted } from "../../emulator/halt.js";
import { geometryOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { Z_95 } from "../statistics.js";
import type { OnProgress } from "../study.js";
import { evenlyWritten } from "./dying-device.js";
import { type Estimate, methodError } from "./estimate.js";
import { FewSpares, hasTooFewSpares } from "./few-spares.js";
import { firstFaultTime } from "./first-fault.js";
import { evenForecast } from "./forecast/forecast.js";
import { randomFlips } from "./frame-flips.js";
import { idealWrites } from "./ideal.js";
import type { Life } from "./life.js";
import { affordablePages, PILOT_PAGES, scaledLife, withScaledReserve } from "./scaled-life.js";
import { isMeasured, skipAhead } from "./skip-ahead.js";
import type { FrameLoad } from "./skipping/skipper.js";

/** A device of up to this many host pages is run whole, whatever that costs. */
const ALWAYS_WHOLE_PAGES = 4096;

/** The life under writes that are spread evenly, until no capacity is left. A large device is run as a smaller one. */
export async function evenLife(config: Config, onProgress: OnProgress): Promise<Estimate> {
  const hostPages = config.capacity / config.pcm.pageSize;
  const isWhole =
    hostPages <= (isMeasured(config) ? PILOT_PAGES : ALWAYS_WHOLE_PAGES) && config.lifetime.samplePages === "auto";
  const pilot = isWhole ? undefined : await liveOut(shrunk(config, Math.min(PILOT_PAGES, hostPages)), onProgress);
  const pages = pilot ? Math.min(Math.round(affordablePages(config, PILOT_PAGES, pilot.work)), hostPages) : hostPages;
  const small = shrunk(config, pages);
  const run = pilot && pages === PILOT_PAGES ? pilot : await liveOut(small, onProgress);
  const scale = hostPages / pages;
  const life = scale === 1 ? run.life : ofWholeDevice(config, small, run.life, scale);
  const error = methodError(config) + (scale === 1 ? 0 : (Z_95 * variationOfPageLives(run.life)) / Math.sqrt(pages));
  return {
    life,
    lowWrites: life.writes / (1 + error),
    highWrites: life.writes * (1 + error),
    sample: { pages: geometryOf(small).pages, scale },
  };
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

async function liveOut(config: Config, onProgress: OnProgress): Promise<{ life: Life; work: number }> {
  const device = evenlyWritten(config);
  const frames = device.capacity / device.pcm.pageSize;
  const { life, work } = await skipAhead(
    {
      config: device,
      loads: new Array(frames).fill(evenLoad(config)),
      yielding: { hostPages: config.capacity / config.pcm.pageSize, leastFrames: 0 },
      writesPerTime: frames * geometryOf(config).linesPerPage,
      sharePerFailure: 1 / frames,
      expectedWrites: idealWrites(config),
    },
    onProgress,
  );
  if (!life) throw new ControllerHalted("a page is still in use with every cell dead");
  return { life, work };
}

/** The first fault and the first loss come from the weakest of all pages, so they do not scale as the rest does. */
function ofWholeDevice(config: Config, small: Config, sampled: Life, scale: number): Life {
  const life = scaledLife(config, sampled, { pages: scale, writes: scale });
  const frames = evenlyWritten(config).capacity / config.pcm.pageSize;
  const load = evenLoad(config);
  const all = Int32Array.from({ length: frames }, (_, frame) => frame);
  const heats = new Float32Array(frames).fill(1);
  const rounds = firstFaultTime(config, all, heats, () => load);
  const sooner = hasTooFewSpares(config, scale)
    ? new FewSpares(config, heats).factor(Math.round(frames / scale), small.sparePages).likely
    : 1;
  const firstFaultWrites = rounds * frames * geometryOf(config).linesPerPage;
  return { ...life, firstFaultWrites, firstLossWrites: Math.max(life.firstLossWrites * sooner, firstFaultWrites) };
}

/** The deviation of the pages' lives over their mean, from the steps of the capacity curve. */
function variationOfPageLives({ curve }: Life): number {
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
