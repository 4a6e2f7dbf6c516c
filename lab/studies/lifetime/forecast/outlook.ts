import { ControllerHalted } from "../../../../emulator/halt.js";
import { LINE_BYTES } from "../../../../hal/geometry.js";
import type { OnProgress } from "../../../base/work.js";
import { firmwareSettingsOf, layoutOf } from "../../../config/derive.js";
import type { Config } from "../../../config/schema.js";
import { chosenOwnStage } from "../../../config/stages/own-stages.js";
import { longRunOf, NEVER_MOVES } from "../../../rig/wear/long-run.js";
import type { Workload } from "../../../traces/writes/workload.js";
import { countWear } from "./counting-run.js";
import { declaredFutures, drawsFrames, type Futures, isBelied, observedFutures, stayOfIgnoredData } from "./futures.js";
import { ratesByLineOfPage, SettledRates } from "./settled-rates.js";
import { differenceFromStepping, skippedForecast } from "./skipped.js";
import { EVERYWHERE } from "./spread.js";
import type { WearLog } from "./wear-log.js";

/** What a run of the leveler shows of the wear to come. */
export interface Outlook extends Futures {
  readonly countedWrites: number;
  readonly writeAmplification: number;
  /** By line of a page, the lasting rate if all that sets the chunks apart were evened out. */
  readonly ratesWithinChunks: Float64Array;
  /** A chunk's lines, or fewer where the leveler moves less at once. */
  readonly chunkLines: number;
  readonly warning?: string;
}

/** A way to skip ahead needs only checking, which gets this share of the budget. */
const CHECKING_SHARE = 0.1;

export async function outlookOf(config: Config, workload: Workload, onProgress: OnProgress): Promise<Outlook> {
  const longRun = longRunOf(config);
  // Neither an OS nor `pcd` moves pages beside the leveler.
  const pass = config.sparing === "pcd" ? undefined : workload.pass;
  const frames = framesOf(config);
  const run = async (budgetShare: number): Promise<WearLog> => {
    const log = await countWear(config, workload, budgetShare * config.lifetime.writeBudget, onProgress);
    if (log.steps === 0) throw new ControllerHalted("no write reached the device, so a stage has dropped them all");
    return log;
  };
  const settle = (log: WearLog): SettledRates => new SettledRates(log, frames, drawsFrames(config));

  let warning: string | undefined;
  if (pass && longRun?.skipAhead) {
    const log = await run(CHECKING_SHARE);
    const history = longRun.skipAhead({ ...pass.load(), seed: firmwareSettingsOf(config, false).seed });
    const difference = differenceFromStepping(history, log);
    const likely = skippedForecast(history, log, frames);
    const spread = { blockLines: longRun.blockLines, regionLines: EVERYWHERE };
    // The rates take four numbers a line, and are seldom needed here.
    const writesPerVisit = (): number => {
      const rates = settle(log);
      return rates.writesPerVisit(spread, stayOfIgnoredData(config, rates));
    };
    if (!difference)
      return outlookWith(config, log, { basis: "skipped", likely, spread, hasBursts: true, writesPerVisit });
    // Start-Gap's differs only where a line moves several times in a pass, and its declaration then holds all the better.
    if (chosenOwnStage(config, "leveler"))
      warning = `the longRun of leveler ${config.leveler} was not used, since its skipAhead disagrees with its run: ${difference}`;
  }
  const isFixed = pass !== undefined && longRun?.blockLines === NEVER_MOVES;
  const rates = settle(await run(isFixed ? 0 : 1));
  const declared = longRun && !warning ? declaredFutures(config, rates, longRun) : undefined;
  const futures = declared && !isBelied(declared.spread, rates) ? declared : observedFutures(config, rates);
  return {
    ...outlookWith(
      config,
      rates.log,
      isFixed ? { ...futures, basis: "fixed", best: undefined, worst: undefined } : futures,
    ),
    warning,
  };
}

function framesOf(config: Config): number {
  return layoutOf(config).frames + (config.sparing === "pcd" ? config.sparePages : 0);
}

function outlookWith(config: Config, log: WearLog, futures: Futures): Outlook {
  const { linesPerPage, latest } = log;
  const rates = ratesByLineOfPage(log);
  const { blockLines, regionLines } = futures.spread;
  const movedWhole = blockLines < regionLines ? blockLines : linesPerPage;
  const chunkLines = Math.min(config.leveling.chunkSize / LINE_BYTES, linesPerPage, movedWhole);
  return {
    ...futures,
    countedWrites: latest.hostWrites,
    writeAmplification: rates.reduce((sum, rate) => sum + rate),
    ratesWithinChunks: folded(rates, chunkLines).map((rate) => rate / framesOf(config)),
    chunkLines,
  };
}

/** Each rate becomes the mean of those at its position in a block. */
function folded(rates: Float64Array, blockLines: number): Float64Array {
  const sums = new Float64Array(blockLines);
  for (const [line, rate] of rates.entries()) sums[line % blockLines] += rate;
  return rates.map((_, line) => (sums[line % blockLines] * blockLines) / rates.length);
}
