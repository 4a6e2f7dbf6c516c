import { formatNumber, formatSize, GiB, KiB } from "../../../base/units.js";
import type { ResultOf } from "../../list.js";
import {
  type Claim,
  holdsForMost,
  holdsIf,
  listed,
  NOT_MEASURED,
  named,
  percent,
  rangeOf,
  times,
  unchecked,
} from "../claim.js";
import type { Context } from "../context.js";
import type { MemoryTrace } from "../corpus.js";

const LARGE_MEMORY = 4 * GiB;
const PAGE_BYTES = 4 * KiB;
const MOST_PASSES = 1024;
/** The heuristic is for many runs, so it is not judged on fewer. */
const LEAST_PASSES = 50;
/** Of requests and line writes, for one trace's many passes. */
const WORK_BUDGET = 30e6;
/** The paper's "several orders of magnitude", taken as three. */
const LEAST_PAGING_GAIN = 1000;
/** The paper's figure for too small a memory. */
const CRAMPED_WRITES = 1.25;

export interface PagedLife {
  readonly name: string;
  /** On the large memory, by the heuristic at wear-out: life over the naive estimate, and over perfect page leveling's. */
  readonly overNaive: number;
  readonly ofPerfect: number;
  /** Line writes on half the footprint, over those on the large memory. */
  readonly crampedWrites: number;
  /** The estimates over the simulated life. Absent if too few passes fit the budget. */
  readonly manyRuns?: Record<"passes" | "predicted" | "convolved", number>;
}

export function measurePagedLives(context: Context): Promise<PagedLife[]> {
  const writing = context.corpus.memory.filter(({ writes }) => writes > 0);
  return context.each(writing, (trace) => measurePagedLife(context, trace));
}

async function measurePagedLife(context: Context, { name, path, footprintBytes }: MemoryTrace): Promise<PagedLife> {
  const wear = (capacity: number, passes = 1): Promise<ResultOf<"wear">> => {
    const settings = { leveler: "none", "os.model": "linux", "cells.flipProbability": 1, "wear.passes": passes };
    return context.resultOf("wear", { ...settings, capacity }, [path]);
  };
  const { years, profile, wear: counts, requests } = await wear(LARGE_MEMORY);
  const cramped = await wear(Math.ceil(footprintBytes / PAGE_BYTES / 2) * PAGE_BYTES);
  const passes = Math.min(Math.floor(WORK_BUDGET / (counts.hostLineWrites + requests.reads)), MOST_PASSES);
  const many =
    passes < LEAST_PASSES ? undefined : (await wear(2 ** Math.ceil(Math.log2(footprintBytes)), passes)).years;
  return {
    name,
    overNaive: years.toFirstFailure / years.naive,
    ofPerfect: (years.toFirstFailure * profile.gainFromLevelingWithinPages) / years.ideal,
    crampedWrites: cramped.wear.hostLineWrites / counts.hostLineWrites,
    manyRuns: many && {
      passes,
      predicted: many.predicted / many.simulated,
      convolved: many.convolved / many.simulated,
    },
  };
}

export function judgePagedLives(lives: readonly PagedLife[]): Claim[] {
  return [naiveEstimate(lives), heuristic(lives), nearlyPerfect(lives), smallMemory(lives)].map((claim) => ({
    ...claim,
    ...(lives.length === 0 && unchecked("No memory trace at hand writes anything.")),
  }));
}

const AT_WEAR_OUT = `Model: the paper's heuristic at wear-out, from one simulated run of each memory trace on ${formatSize(LARGE_MEMORY)}, with no leveler.`;

function naiveEstimate(lives: readonly PagedLife[]): Claim {
  const points = lives.map(({ name, overNaive }) => ({ label: name, value: overNaive }));
  const show = (value: number): string => `${formatNumber(value)}×`;
  return {
    id: "naive-estimate",
    statement: "Extrapolating from one run, with no OS, underestimates life by orders of magnitude",
    paper: "several orders of magnitude",
    measured: rangeOf(points, show),
    ...holdsForMost(
      points,
      [`Life is at least ${show(LEAST_PAGING_GAIN)} the naive estimate on`, "trace"],
      ({ value }) => value >= LEAST_PAGING_GAIN,
      (misses) => `Paging gains less on ${named(misses, show)}.`,
    ),
    rule: `Holds if life is at least ${show(LEAST_PAGING_GAIN)} the naive estimate for most traces.`,
    method: AT_WEAR_OUT,
    quantity: "Life ÷ the naive estimate (ratio)",
    points,
  };
}

function heuristic(lives: readonly PagedLife[]): Claim {
  const errorOf = (estimate: number): number => 100 * Math.abs(estimate - 1);
  const judged = lives.flatMap(({ name, manyRuns }) =>
    manyRuns ? [{ label: `${name}, ${formatNumber(manyRuns.passes)} runs`, ...manyRuns }] : [],
  );
  const points = judged.map(({ label, predicted }) => ({ label, value: errorOf(predicted) }));
  const misses = points.filter(({ value }) => value > 10);
  const convolved = judged
    .filter(({ predicted }) => errorOf(predicted) > 10)
    .map(({ label, convolved }) => ({ label, value: errorOf(convolved) }));
  const tooLong = lives.filter(({ manyRuns }) => !manyRuns).map(({ name }) => name);
  const leftOut = tooLong.length > 0 ? ` Left out, since fewer than ${LEAST_PASSES} runs fit: ${listed(tooLong)}.` : "";
  return {
    id: "heuristic",
    statement: "Over many runs, the Gaussian heuristic follows the simulation",
    paper: "very close",
    measured: points.length === 0 ? NOT_MEASURED : `off by ${rangeOf(points, percent)}`,
    ...(points.length === 0
      ? unchecked(`Every trace at hand is too large to play ${LEAST_PASSES} times in the time allowed.`)
      : holdsIf(
          misses.length === 0,
          "The heuristic is within 10% of the simulation on every trace.",
          `It is over 10% off on ${named(misses, percent)}. With the real distribution of writes in place of the Gaussian, the error there is ${rangeOf(convolved, percent)}.`,
        )),
    rule: "Holds if its life is within 10% of the simulated one on every trace.",
    method: `Simulation: up to ${formatNumber(MOST_PASSES)} runs of each memory trace, on its footprint rounded up to a power of two. Equation 3 is divided by σ√k, which the paper omits.${leftOut}`,
    quantity: "Error of the heuristic's life (%)",
    points,
  };
}

function nearlyPerfect(lives: readonly PagedLife[]): Claim {
  const points = lives.map(({ name, ofPerfect }) => ({ label: name, value: 100 * ofPerfect, paper: 90 }));
  return {
    id: "nearly-perfect",
    statement: "On a large memory, paging alone gives most programs 90% to 100% of perfect page leveling's life",
    paper: "90% to 100%",
    measured: rangeOf(points, percent),
    ...holdsForMost(
      points,
      ["Paging reaches 90% on", "trace"],
      ({ value }) => value >= 90,
      (misses) => `The hottest lines wear out before paging has evened them on ${named(misses, percent)}.`,
    ),
    rule: "Holds if most traces reach 90% of the life that they would have if all frames wore alike.",
    method: AT_WEAR_OUT,
    quantity: "Share of perfect page leveling's life (%)",
    points,
  };
}

function smallMemory(lives: readonly PagedLife[]): Claim {
  const points = lives.map(({ name, crampedWrites }) => ({ label: name, value: crampedWrites, paper: CRAMPED_WRITES }));
  return {
    id: "small-memory",
    statement: "Simulating too small a memory inflates the writes, through page fills",
    paper: `${times(CRAMPED_WRITES)} for one program on 512 MB`,
    measured: rangeOf(points, times),
    ...holdsForMost(
      points,
      [`Half the footprint gives at least ${times(CRAMPED_WRITES)} the writes on`, "trace"],
      ({ value }) => value >= CRAMPED_WRITES,
      (misses) => `Too few evicted pages are touched again in ${named(misses, times)}.`,
    ),
    rule: `Holds if the writes grow at least as much as the paper's, ${times(CRAMPED_WRITES)}, for most traces.`,
    method: `Simulation: one run of each memory trace on half its footprint, and one on ${formatSize(LARGE_MEMORY)}.`,
    quantity: "Line writes ÷ those on a large memory (ratio)",
    points,
  };
}
