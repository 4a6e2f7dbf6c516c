import { meanOf } from "../../../base/statistics.js";
import { formatNumber } from "../../../base/units.js";
import { type Claim, holdsIf, listed, named, type Point, rangeOf, someOf, times, unchecked } from "../claim.js";
import { WAR_LIMIT } from "../tuning.js";
import { type Comparison, LEAST_THRESHOLDS, type Leveling, type Match, PASSES } from "./dsa-runs.js";

const LENGTHS = Object.values(PASSES);
const AT_BOTH = `at ${listed(LENGTHS.map((passes) => formatNumber(passes)))} passes`;
const IN_EVERY_RUN = `at DSA's best setting ${AT_BOTH}, and at its default at ${PASSES.short}`;
const [LEAST_LEAD, MEAN_LEAD] = [5, 14];

type Labelled = Match & { readonly label: string };

export function judgeLeveling({ comparisons, controls, isStandIn }: Leveling): Claim[] {
  const cuts = comparisons.flatMap(({ name, cutAt }) => (cutAt ? [`${name} to its first ${formatNumber(cutAt)}`] : []));
  const method = [
    `Firmware: ${isStandIn ? "a Zipf workload of 4 KiB writes" : "each storage trace"}, ${AT_BOTH}.`,
    `Each leveler's best setting is the threshold that gives the least worst line at ${PASSES.short} passes, with WAR under ${WAR_LIMIT} there.`,
    ...(cuts.length > 0 ? [`Cut in every run, to bound the time: ${listed(cuts)} requests.`] : []),
    ...(controls.length > 0
      ? [`Left out, since no line takes ${LEAST_THRESHOLDS}θ writes in ${PASSES.short} passes: ${listed(controls)}.`]
      : []),
  ].join(" ");
  const atDefaults = comparisons.map(({ name, atDefaults }) => ({ ...atDefaults, label: name }));
  const atBest = comparisons.flatMap(labelledAtBest);
  const noTraces = unchecked(
    "The claim is about real storage workloads, and there is no block trace at hand that rewrites enough to test it; --traces gives some. The figure is that of a built-in Zipf workload.",
  );
  const leads = [leastLead(atBest, atDefaults), meanLead(atBest, atDefaults)];
  return [
    ...leads.map((claim) => ({ ...claim, ...(isStandIn && noTraces) })),
    amplification([...atDefaults, ...atBest]),
    chunkLimit([...atDefaults, ...atBest]),
  ].map((claim) => ({ ...claim, method }));
}

function labelledAtBest({ name, atBest }: Comparison): Labelled[] {
  return atBest.map((match) => ({
    ...match,
    label: `${name}, θ = ${match.dsa.threshold}, ${formatNumber(match.passes)} passes`,
  }));
}

const LEAD = "Segment swapping's worst line ÷ DSA's (ratio)";
const leadOf = ({ swap, dsa }: Match): number => swap.worst / dsa.worst;
const asRatio = (amplification: number): string => formatNumber(amplification, 3);
const afterPasses = (passes: number): string => `after ${formatNumber(passes)} passes`;

/** One figure for the short runs and one for the long. */
function byLength(matches: readonly Match[], figureOf: (matches: Match[]) => string): string {
  const figureAt = (length: number): string => figureOf(matches.filter(({ passes }) => passes === length));
  return LENGTHS.map((passes) => `${figureAt(passes)} ${afterPasses(passes)}`).join(", ");
}

function amplificationsOf(matches: readonly Match[], leveler: "dsa" | "swap"): string {
  return rangeOf(
    matches.map((match) => ({ label: leveler, value: match[leveler].amplification })),
    asRatio,
  );
}

function leastLead(atBest: readonly Labelled[], atDefaults: readonly Labelled[]): Omit<Claim, "method"> {
  const leastOf = (matches: readonly Match[]): string => times(Math.min(...matches.map(leadOf)));
  const points = atBest.map((match) => ({ label: match.label, value: leadOf(match), paper: LEAST_LEAD }));
  const under = points.filter(({ value }) => value < LEAST_LEAD);
  const defaults = `With both levelers at their defaults the least is ${leastOf(atDefaults)} ${afterPasses(PASSES.short)}.`;
  return {
    id: "least-lead",
    statement: `DSA's worst write count is at least ${LEAST_LEAD} times below segment swapping's, each at its best setting`,
    paper: `${LEAST_LEAD}× at least`,
    measured: `at least ${byLength(atBest, leastOf)}`,
    ...holdsIf(
      under.length === 0,
      `No trace is under ${LEAST_LEAD}×. ${defaults}`,
      `The lead is under ${LEAST_LEAD}× on ${named(under, times)}. ${defaults} The paper names neither its traces nor its settings.`,
    ),
    rule: `Holds if the lead is at least ${LEAST_LEAD}× on every storage trace, ${AT_BOTH}.`,
    quantity: LEAD,
    points,
  };
}

function meanLead(atBest: readonly Labelled[], atDefaults: readonly Labelled[]): Omit<Claim, "method"> {
  const meanOver = (matches: readonly Match[]): number => meanOf(matches.map(leadOf));
  const runsOf = (length: number): Match[] => atBest.filter(({ passes }) => passes === length);
  const points = LENGTHS.map((passes) => ({
    label: `mean, ${formatNumber(passes)} passes`,
    value: meanOver(runsOf(passes)),
    paper: MEAN_LEAD,
  }));
  const long = runsOf(PASSES.long);
  const reason = `With both levelers at their defaults it is ${times(meanOver(atDefaults))} ${afterPasses(PASSES.short)}. In the long runs WAR is ${amplificationsOf(long, "dsa")} for DSA, and ${amplificationsOf(long, "swap")} for segment swapping.`;
  return {
    id: "mean-lead",
    statement: `On average it is ${MEAN_LEAD} times below`,
    paper: `${MEAN_LEAD}× on average`,
    measured: byLength(atBest, (matches) => times(meanOver(matches))),
    ...holdsIf(
      points.every(({ value }) => value >= 0.9 * MEAN_LEAD),
      reason,
      `The mean is over a tenth short of the paper's, whose traces are not named. ${reason}`,
    ),
    rule: `Holds if the mean lead over the storage traces is at least nine tenths of the paper's, ${AT_BOTH}.`,
    quantity: LEAD,
    points,
  };
}

function amplification(matches: readonly Labelled[]): Omit<Claim, "method"> {
  const points = matches.map(({ label, dsa }): Point => ({ label, value: 100 * (dsa.amplification - 1) }));
  const over = points.filter(({ value }) => value >= 5);
  return {
    id: "amplification",
    statement: "DSA levels with little write amplification",
    paper: "a low WAR",
    measured: `WAR ${byLength(matches, (some) => amplificationsOf(some, "dsa"))}`,
    ...holdsIf(
      over.length === 0,
      "Moves add under 5% to the host's writes in every run.",
      `Moves add 5% or more on ${named(over, (added) => asRatio(1 + added / 100))}.`,
    ),
    rule: `Holds if WAR is under 1.05 ${IN_EVERY_RUN}.`,
    quantity: "Writes added by DSA's moves (%)",
    points,
  };
}

function chunkLimit(matches: readonly Labelled[]): Omit<Claim, "method"> {
  const over = matches.filter(({ dsa }) => dsa.worst > dsa.threshold + 1);
  const refilled = over.filter(({ dsa }) => dsa.refills > 0).length;
  const why =
    refilled > 0
      ? `The pool was used up in ${someOf(refilled, over.length, "such run")}, and from then on worn chunks must serve again; the paper does not say how its pool refills.`
      : "The pool was never used up there, but a segment's counts are forgotten when it leaves the recent list, and a move waits when the budget for moves is spent.";
  const inThresholds = (some: readonly Match[]): string =>
    `${formatNumber(Math.max(...some.map(({ dsa }) => dsa.worst / dsa.threshold)), 1)}θ`;
  return {
    id: "chunk-limit",
    statement: "No physical chunk is written more than θ times",
    paper: "θ at most",
    measured: `up to ${byLength(matches, inThresholds)}`,
    ...holdsIf(
      over.length === 0,
      "No line passed θ by more than the move that filled it.",
      `The worst line passed θ in ${someOf(over.length, matches.length, "run")}. ${why}`,
    ),
    rule: `Holds if no line takes more than θ writes and one move, ${IN_EVERY_RUN}.`,
    quantity: "Worst line under DSA (writes)",
    points: matches.map(({ label, dsa }) => ({ label, value: dsa.worst, paper: dsa.threshold })),
  };
}
