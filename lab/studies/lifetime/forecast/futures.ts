import type { LongRun } from "../../../../firmware/definition.js";
import { formatLarge, formatPercent } from "../../../base/units.js";
import type { Config } from "../../../config/schema.js";
import type { Forecast } from "../../../rig/life/forecast.js";
import { enduranceWrites } from "../../../rig/life/ideal.js";
import { NEVER_MOVES } from "../../../rig/wear/long-run.js";
import { settledForecast } from "./settled.js";
import type { SettledRates } from "./settled-rates.js";
import { EVERYWHERE, NOWHERE, type Spread } from "./spread.js";
import type { Movement } from "./visits.js";

/** How the wear may go on after a run. */
export interface Futures {
  readonly basis: "fixed" | "skipped" | "declared" | "observed";
  readonly likely: Forecast;
  /** The other futures that the run leaves open, and why it does. */
  readonly worst?: Forecast;
  readonly best?: Forecast;
  readonly doubt?: string;
  /** Where data goes in the likely one. */
  readonly spread: Spread;
  /** Whether one stay of some data can use up much of a page's life. */
  readonly hasBursts: boolean;
  /** What a line takes from one visitor, on average. */
  writesPerVisit(): number;
}

/** The share of a line's life that makes one stay a burst. */
const BURST_SHARE = 0.1;

/** How alike two stretches of a run must be for a difference between lines to be taken as lasting. */
const PERSISTENCE = { worst: 0.1, likely: 0.3, best: 0.8 };

/** After the moves have written the device this often, a leveler has had every chance to even its wear out. */
const ROUNDS_THAT_MIX = 50;

const STILL: Movement = { spread: NOWHERE, stay: 0, noiseGrowth: 1 };

export function drawsFrames({ os }: Config): boolean {
  return os.model !== "none" && os.freeOrder === "random";
}

/** Adds what the OS or `pcd` does, which is to move whole pages over the whole device. */
function withPagesMoved(spread: Spread, linesPerPage: number, areMoved: boolean): Spread {
  if (!areMoved) return spread;
  const movesWithinPages = spread.blockLines < spread.regionLines && spread.blockLines < linesPerPage;
  return { blockLines: movesWithinPages ? spread.blockLines : linesPerPage, regionLines: EVERYWHERE };
}

function movementOf(rates: SettledRates, spread: Spread): Movement {
  const persistence = rates.persistence(NOWHERE, spread) ?? 0;
  // Stretches that are alike show stays that outlast them. Unlike ones show a leveler that makes up for the past.
  if (persistence >= 0)
    return { spread, stay: rates.window / (1 - Math.min(persistence, PERSISTENCE.best)), noiseGrowth: 1 };
  return { spread, stay: rates.window, noiseGrowth: Math.max(1 + Math.log2(1 + persistence), 0) || 0 };
}

function smooth(spread: Spread): Movement {
  return { ...STILL, spread };
}

export function declaredFutures(config: Config, rates: SettledRates, longRun: LongRun): Futures {
  const { linesPerPage } = rates.log;
  const ofLeveler = { blockLines: longRun.blockLines, regionLines: EVERYWHERE };
  const ofController = withPagesMoved(ofLeveler, linesPerPage, config.sparing === "pcd");
  const everMoves = ofController.blockLines !== NEVER_MOVES;
  const { log, frames } = rates;
  const avoidsPinned = drawsFrames(config) && !everMoves && log.pinnedSlots.size > 0;
  const spread = {
    ...withPagesMoved(ofController, linesPerPage, drawsFrames(config)),
    among: avoidsPinned
      ? [...Array(frames).keys()].filter((frame) => !log.pinnedSlots.has(log.slotOf(frame)))
      : undefined,
  };
  const seen = movementOf(rates, spread);
  // Where only the turns of `pcd` move data, what the run saw move stays as long as the rest.
  const onlyTurnsMove = config.sparing === "pcd" && longRun.blockLines === NEVER_MOVES && !drawsFrames(config);
  const moving = onlyTurnsMove ? { ...seen, stay: Math.max(seen.stay, stayOfIgnoredData(config, rates)) } : seen;

  const hottest = rates.staying.reduce((most, rate) => Math.max(most, rate), 0);
  const untilForcedOut = (longRun.mostWritesInPlace ?? Number.POSITIVE_INFINITY) / hottest;
  const stay = Math.min(stayOfIgnoredData(config, rates), untilForcedOut);
  const hasBursts = everMoves && hottest * stay > BURST_SHARE * enduranceWrites(config);
  const staying = everMoves && Number.isFinite(stay) ? { spread: ofController, stay, noiseGrowth: 1 } : STILL;
  // In a short run, the pages of a block may differ only by chance.
  const ofPages = withPagesMoved(spread, linesPerPage, everMoves);
  const hopeful = (rates.persistence(spread, ofPages) ?? 1) < PERSISTENCE.best ? ofPages : spread;
  return {
    basis: "declared",
    spread,
    hasBursts,
    likely: settledForecast(rates, moving, staying),
    writesPerVisit: () => rates.writesPerVisit(spread, everMoves ? stay : 0),
    worst: settledForecast(rates, { spread, stay: 2 * moving.stay, noiseGrowth: 1 }, hasBursts ? STILL : staying),
    best: settledForecast(rates, smooth(hopeful), smooth(everMoves ? hopeful : ofController)),
    doubt: hasBursts
      ? `${stayingShare(rates)}, and one stay can wear a line out`
      : "the run is too short to tell how far chance differences between lines average out; raise lifetime.writeBudget",
  };
}

/**
 * Data that the leveler never picks still moves when its place is wanted. Stays differ in length, and the long ones
 * weigh more, so this is their mean square over their mean.
 */
export function stayOfIgnoredData(config: Config, { frames, log, writeAmplification }: SettledRates): number {
  const ofTurns = config.sparing === "pcd" ? log.linesPerPage / config.rotationInterval : 0;
  const untilAllMoved = (movesPerWrite: number): number => (frames * log.linesPerPage) / Math.max(movesPerWrite, 0);
  // Half of a leveler's moves are of the data that it picked, and the others may fall anywhere at any time.
  return Math.min(4 * untilAllMoved(writeAmplification - 1 - ofTurns), untilAllMoved(ofTurns));
}

/** A leveler can fall into step with a trace, so that differences last although its moves have been everywhere often. */
export function isBelied(spread: Spread, rates: SettledRates): boolean {
  const rounds = (rates.window * (rates.writeAmplification - 1)) / (rates.frames * rates.log.linesPerPage);
  return rounds > ROUNDS_THAT_MIX && (rates.persistence(NOWHERE, spread) ?? 0) > PERSISTENCE.best;
}

/** Nothing is known of the leveler but its run, so data that it has not moved may never move, or may yet go anywhere. */
export function observedFutures(config: Config, rates: SettledRates): Futures {
  const { linesPerPage, moveDistances } = rates.log;
  const blockLines = (moveDistances & -moveDistances) >>> 0 || 1;
  const arePagesMoved = config.sparing === "pcd" || drawsFrames(config);
  const steps = rates.widening(blockLines);
  const beforeFirstLasting = (most: number): number =>
    steps.findIndex((_, at) => at === steps.length - 1 || (steps[at + 1].persistence ?? 0) > most);
  // At best, lines that look stuck among their neighbours are only slow, as long as wider differences even out.
  const lastPassing = steps.findLastIndex(({ persistence = 1 }) => persistence <= PERSISTENCE.best);
  const [worst, spread, seen] = [
    beforeFirstLasting(PERSISTENCE.worst),
    beforeFirstLasting(PERSISTENCE.likely),
    Math.max(lastPassing, beforeFirstLasting(PERSISTENCE.best)),
  ].map((step) => withPagesMoved(steps[step].spread, linesPerPage, arePagesMoved));
  const isConfined = rates.reachedFrames && moveDistances !== 0;
  const best = isConfined
    ? { ...seen, among: seen.among && rates.log.pageOfSlot }
    : { blockLines, regionLines: EVERYWHERE };
  return {
    basis: "observed",
    spread,
    hasBursts: true,
    writesPerVisit: () => rates.writesPerVisit(spread, spread.regionLines > spread.blockLines ? Infinity : 0),
    likely: settledForecast(rates, movementOf(rates, spread), STILL),
    worst: settledForecast(rates, movementOf(rates, worst), STILL),
    best: settledForecast(rates, smooth(best), smooth(best)),
    doubt: `${formatLarge(rates.log.latest.hostWrites)} line writes do not show how far the leveler spreads them in the end, and no longRun of its own settles that: ${stayingShare(rates)}`,
  };
}

function stayingShare({ staying, moving }: SettledRates): string {
  const [stays, moves] = [staying, moving].map((rates) => rates.reduce((sum, rate) => sum + rate, 0));
  return `${formatPercent(stays / (stays + moves))} of the writes go to data that the run did not see move`;
}
