import { enduranceOf } from "../../../emulator/cells/endurance.js";
import { meanOf } from "../../base/statistics.js";
import { formatNumber } from "../../base/units.js";
import type { OnProgress } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { EndlessLife, type Estimate, exactly, type Limits, methodError } from "../../rig/life/estimate.js";
import { evenForecast, type Forecast } from "../../rig/life/forecast.js";
import { EVERY_CELL_FLIPS, type FlipsOfFrame, randomFlips } from "../../rig/life/frame-flips.js";
import { idealWrites } from "../../rig/life/ideal.js";
import { affordablePages, PILOT_PAGES } from "../../rig/life/scaled-life.js";
import { isMeasured } from "../../rig/life/skip-ahead.js";
import { withWearOf } from "../../traces/line-data.js";
import type { Workload } from "../../traces/writes/workload.js";
import type { Outlook } from "./forecast/outlook.js";
import { EVERYWHERE, type Spread } from "./forecast/spread.js";
import { measureFlips } from "./measured-flips.js";
import { patienceOf, replayWorkload } from "./replay.js";
import { SampledDevice, type SampledLife } from "./sampled-life.js";

/** A life within this share of the write budget is replayed, which then costs little and leaves nothing out. */
const REPLAYED_SHARE = 1 / 100;

/** Further small samples, each with other cells. With the pilot they show how much a sample's life varies. */
const CHECKS = 3;
const DEVIATIONS = 2.5;

/** When the futures that the leveler's run leaves open differ by more than this, there is no figure but the bounds. */
const MOST_RATIO_OF_BOUNDS = 1.5;

/** Flips can be pooled over a line's visitors if one visit can take no more than this share of a cell's endurance. */
const MOST_WEAR_OF_POOLED_VISIT = 1 / 400;

/** One controller's life under a workload. */
export class TraceLife {
  private readonly config: Config;

  constructor(
    config: Config,
    private readonly workload: Workload,
    private readonly onProgress: OnProgress,
  ) {
    this.config = withWearOf(workload.traces, config);
  }

  /** With no outlook, every write is made. The range and the limits take further runs, and are found only if shown. */
  async estimate(outlook: Outlook | undefined, isShown: boolean): Promise<Estimate> {
    if (!outlook) {
      const sign = `no cell has died in ${formatNumber(patienceOf(this.config))} line writes, which a larger lifetime.writeBudget would lengthen`;
      return (await this.replayed()) ?? this.refuseEndless(sign);
    }
    const flipsOf = await this.flipsUnder(outlook.spread);
    const endurance = enduranceOf(this.config.cells).mean;
    if (!this.workload.hasData || outlook.writesPerVisit() <= MOST_WEAR_OF_POOLED_VISIT * endurance)
      return this.estimateWith(outlook, flipsOf, isShown);

    const atWorst = await this.estimateWith(outlook, EVERY_CELL_FLIPS, isShown);
    if (atWorst.extrapolation?.basis === "replayed") return atWorst;
    const { pages, linesPerPage } = geometryOf(this.config);
    const lines = [...Array(linesPerPage).keys()];
    const { usedFrames } = outlook.likely;
    const busiest = meanOf(usedFrames.map((frame) => Math.max(...lines.map(flipsOf(frame).withCheck.most))));
    return {
      ...atWorst,
      highWrites: Math.max((pages * linesPerPage * endurance) / (busiest || this.refuseEndless()), atWorst.highWrites),
      doubt:
        "data stays in one place long enough for its own busiest cells to matter, which is not followed; the bounds are for data that flips every cell, and for perfect leveling. --set trace.data=ignore gives a figure for random data",
    };
  }

  private async estimateWith(outlook: Outlook, flipsOf: FlipsOfFrame, isShown: boolean): Promise<Estimate> {
    const device = this.deviceUnder(outlook.likely, flipsOf, outlook.hasBursts);
    const pilot = (await device.pilot()) ?? this.refuseEndless();
    const pages = affordablePages(this.config, pilot.pages, pilot.work);
    const isWhole = pilot.scale === 1 && pages >= pilot.pages;
    const main = isWhole ? pilot : ((await device.live(pages)) ?? this.refuseEndless());
    const mostReplayed = REPLAYED_SHARE * this.config.lifetime.writeBudget;
    const replayed = main.life.writes <= mostReplayed ? await this.replayed(2 * mostReplayed) : undefined;
    if (!isShown) return replayed ?? exactly(main.life);

    const checks = [pilot];
    for (let variant = 1; variant <= CHECKS; variant++)
      checks.push((await device.live(PILOT_PAGES, variant)) ?? this.refuseEndless());
    const limits =
      flipsOf === EVERY_CELL_FLIPS ? undefined : await this.limits(outlook, pilot.life.writes, main.life.writes);
    if (replayed) return { ...replayed, limits };

    const { writes } = main.life;
    const isCounted = writes <= outlook.countedWrites;
    const ratioTo = async (future: Forecast | undefined): Promise<number> => {
      if (!future || isCounted) return 1;
      const found = (await this.deviceUnder(future, flipsOf, outlook.hasBursts).pilot()) ?? this.refuseEndless();
      return found.life.writes / pilot.life.writes;
    };
    const low = Math.min(await ratioTo(outlook.worst), 1);
    const high = Math.max(await ratioTo(outlook.best), 1);
    const { low: lowOfWeakest = 1, high: highOfWeakest = 1 } = main.ofWeakest ?? {};
    // Under `pcd` each failure changes where all later data goes, which the count cannot know.
    const ofTurns = this.config.sparing === "pcd" ? this.config.sparePages / outlook.likely.frames / 3 : 0;
    // What faults add to a trace's own flips is interpolated.
    const ofData = this.workload.hasData && isMeasured(this.config) ? methodError(this.config) : 0;
    const error = methodError(this.config) + ofData + ofTurns + samplingError(main, checks);
    const isOpen = (ratio: number): boolean => ratio > MOST_RATIO_OF_BOUNDS;
    return {
      life: { ...main.life, firstFaultWrites: Math.min(device.firstFaultWrites(), writes) },
      // A forecast does not know when in a pass each line is written.
      lowWrites: Math.max((writes * low * lowOfWeakest) / (1 + error) - this.workload.lineWrites, 0),
      highWrites: writes * high * highOfWeakest * (1 + error) + this.workload.lineWrites,
      doubt: isOpen(high / low)
        ? outlook.doubt
        : isOpen(highOfWeakest / lowOfWeakest)
          ? "with so few spares, the weakest few pages of the whole device decide the life"
          : undefined,
      sample: { pages: main.pages, scale: main.scale },
      extrapolation: { basis: isCounted ? "counted" : outlook.basis, countedWrites: outlook.countedWrites },
      limits,
    };
  }

  private async replayed(mostWrites?: number): Promise<Estimate | undefined> {
    const life = await replayWorkload(this.config, this.workload, this.onProgress, mostWrites);
    return life && { ...exactly(life), extrapolation: { basis: "replayed", countedWrites: life.writes } };
  }

  /** Each factor is what one more cause leaves of the life, from even wear down. Pilots are compared, since they have the same cells. */
  private async limits(outlook: Outlook, ofPilot: number, writes: number): Promise<Limits> {
    const { frames } = outlook.likely;
    const { linesPerPage } = geometryOf(this.config);
    const lifeAt = async (rates: Float64Array, flipsOf: FlipsOfFrame): Promise<number> => {
      const found = await this.deviceUnder(evenForecast(frames, rates), flipsOf, false).pilot();
      return (found ?? this.refuseEndless()).life.writes;
    };
    const flipsOf = (blockLines: number): Promise<FlipsOfFrame> =>
      this.flipsUnder({ blockLines, regionLines: EVERYWHERE });
    const evenRates = new Float64Array(linesPerPage).fill(1 / (frames * linesPerPage));
    const even = await lifeAt(evenRates, await flipsOf(1));
    const data = this.workload.hasData ? even / (await lifeAt(evenRates, randomFlips(this.config))) : undefined;
    const amplification = 1 / outlook.writeAmplification;
    const shareOfEvenWear = Math.min(ofPilot / even, amplification);
    const unevenness = shareOfEvenWear / amplification;
    const ofChunks =
      (await lifeAt(outlook.ratesWithinChunks, await flipsOf(outlook.chunkLines))) / even / amplification;
    const withinChunks = Math.min(Math.max(ofChunks, unevenness), 1);
    const weakCells = writes / shareOfEvenWear / idealWrites(this.config) / (data ?? 1);
    const factors = {
      hotLines: unevenness / withinChunks,
      withinChunks,
      amplification,
      weakCells,
      ...(data && { data }),
    };
    const [[main]] = Object.entries(factors).sort(([, one], [, other]) => one - other);
    return { main: main as Limits["main"], shareOfEvenWear, factors };
  }

  private deviceUnder(forecast: Forecast, flipsOf: FlipsOfFrame, hasBursts: boolean): SampledDevice {
    return new SampledDevice(this.config, forecast, flipsOf, hasBursts, this.onProgress);
  }

  private async flipsUnder(spread: Spread): Promise<FlipsOfFrame> {
    return this.workload.hasData ? measureFlips(this.config, this.workload, spread) : randomFlips(this.config);
  }

  private refuseEndless(sign = "the scheme stands in for all that die"): never {
    const [cause, remedy] = this.workload.hasData
      ? ["the trace's data flips too few cells", "add --set trace.data=ignore for random data"]
      : ["the trace writes too few lines", "choose a leveler that spreads the writes"];
    const { scheme, leveler } = this.config;
    throw new EndlessLife(
      `under scheme ${scheme} and leveler ${leveler}, ${cause} to wear the device out: ${sign}; ${remedy}`,
    );
  }
}

/** The small samples' distance from the main one, which shrinks with the root of a sample's size. */
function samplingError(main: SampledLife, checks: readonly SampledLife[]): number {
  const others = checks.filter((check) => check !== main);
  const squares = others.map(({ life }) => Math.log(life.writes / main.life.writes) ** 2);
  return Math.expm1(DEVIATIONS * Math.sqrt(meanOf(squares) * Math.min(main.scale / others[0].scale, 1)));
}
