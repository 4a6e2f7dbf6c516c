import FlatQueue from "flatqueue";
import { type EnduranceQuantile, enduranceOf } from "../../../emulator/cells/endurance.js";
import type { Random } from "../../../emulator/random.js";
import { permute } from "../../../hal/bits.js";
import { Hypergeometric } from "../../base/hypergeometric.js";
import type { Lifetimes, Memory } from "./memory.js";

// One random memory, and its life under both algorithms. The cost follows the spares, not the pages.

const NEGLIGIBLE = 1e-12;

/** Past `mostSpares`, a memory of continuous endurance is tried on fewer `pages`, in the same proportions. */
export function runScaledTrials(
  memory: Memory,
  count: number,
  mostSpares: number,
  random: Random,
): { lives: Lifetimes[]; pages: number } {
  const isContinuous = memory.distribution === "linear" || memory.distribution === "normal";
  const scale = isContinuous ? Math.max(memory.spares / mostSpares, 1) : 1;
  const spares = Math.round(memory.spares / scale);
  const pages = Math.max(Math.round(memory.pages / scale), spares + 1);
  const lives = Array.from({ length: count }, () => {
    const { ps, pcd } = runTrial({ ...memory, spares, pages }, random);
    return { ps: ps * scale, pcd: pcd * scale };
  });
  return { lives, pages };
}

function runTrial(memory: Memory, random: Random): Lifetimes {
  const { distribution, pages, spares, weakPages, low, high, cov } = memory;
  if (distribution === "linear" || distribution === "normal") {
    const settings = {
      distribution,
      meanEndurance: (low + high) / 2,
      cov,
      lowEndurance: low,
      highEndurance: high,
      weakShare: 0,
    };
    return continuousTrial(memory, enduranceOf(settings).quantile, random);
  }
  const weakSpares = new Hypergeometric(pages, weakPages, spares, NEGLIGIBLE).countAt(random.fraction());
  const pcd = weakPages > spares ? low * pages : low * weakPages + high * (pages - weakPages);
  return { ps: twoValuedPs(memory, weakSpares, random), pcd };
}

/** PS with two endurances. Pages die in crowds, and each crowd's replacements are drawn from the spares that are left. */
export function twoValuedPs(
  { pages, spares, weakPages, low, high }: Memory,
  weakSpares: number,
  random: Random,
): number {
  const deaths = new Map<number, number>();
  const enter = (round: number, weak: number, all: number): void => {
    for (const [endurance, count] of [
      [low, weak],
      [high, all - weak],
    ]) {
      if (count > 0) deaths.set(round + endurance, (deaths.get(round + endurance) ?? 0) + count);
    }
  };
  enter(0, weakPages - weakSpares, pages - spares);
  for (let [left, weakLeft] = [spares, weakSpares]; ; ) {
    const round = Math.min(...deaths.keys());
    const dying = deaths.get(round) as number;
    if (dying > left) return round * (pages - spares);
    const weak = new Hypergeometric(left, weakLeft, dying, NEGLIGIBLE).countAt(random.fraction());
    deaths.delete(round);
    enter(round, weak, dying);
    left -= dying;
    weakLeft -= weak;
  }
}

function continuousTrial({ pages, spares }: Memory, quantile: EnduranceQuantile, random: Random): Lifetimes {
  const used = pages - spares;
  const weakestUsed = weakestOf(used, spares + 1, Number.POSITIVE_INFINITY, quantile, random);
  // Either algorithm has ended by the time N + 1 of the used pages have died, so no stronger spare matters.
  const weakestSpares = weakestOf(spares, spares, weakestUsed.at(spares) ?? Number.POSITIVE_INFINITY, quantile, random);
  return {
    ps: used * lastRoundOfPs(weakestUsed, weakestSpares, spares, random.word()),
    pcd: pcdWrites(weakestUsed, weakestSpares, pages, spares),
  };
}

/** The least endurances of `count` pages, in order: `most` of them, or those up to `limit` if they are fewer. */
function weakestOf(
  count: number,
  most: number,
  limit: number,
  quantile: EnduranceQuantile,
  random: Random,
): Float64Array {
  const endurances = new Float64Array(Math.min(count, most));
  let logSurvival = 0;
  for (let taken = 0; taken < endurances.length; taken++) {
    logSurvival += Math.log(random.fraction()) / (count - taken);
    endurances[taken] = quantile(-Math.expm1(logSurvival));
    if (endurances[taken] > limit) return endurances.subarray(0, taken);
  }
  return endurances;
}

/** The first N pages to die give their whole endurance, and all others that of the next. */
function pcdWrites(used: Float64Array, idle: Float64Array, pages: number, spares: number): number {
  let [writes, fromUsed, fromIdle] = [0, 0, 0];
  const next = (): number =>
    fromIdle === idle.length || (fromUsed < used.length && used[fromUsed] <= idle[fromIdle])
      ? used[fromUsed++]
      : idle[fromIdle++];
  for (let dead = 0; dead < spares; dead++) writes += next();
  return writes + next() * (pages - spares);
}

function lastRoundOfPs(used: Float64Array, weakestSpares: Float64Array, spares: number, key: number): number {
  const enduranceOfSpare = new Float64Array(spares).fill(Number.POSITIVE_INFINITY);
  for (const [rank, endurance] of weakestSpares.entries()) enduranceOfSpare[permute(rank, spares, key)] = endurance;
  const spareDeaths = new FlatQueue<number>();
  for (let [spare, fromUsed] = [0, 0]; ; spare++) {
    const spareDeath = spareDeaths.peekValue() ?? Number.POSITIVE_INFINITY;
    const isOfUsed = fromUsed < used.length && used[fromUsed] <= spareDeath;
    const round = isOfUsed ? used[fromUsed++] : spareDeath;
    if (spare === spares) return round;
    if (!isOfUsed) spareDeaths.pop();
    if (Number.isFinite(enduranceOfSpare[spare])) spareDeaths.push(spare, round + enduranceOfSpare[spare]);
  }
}
