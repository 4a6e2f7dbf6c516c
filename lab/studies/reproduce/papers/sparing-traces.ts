import { formatNumber, formatSize, KiB } from "../../../base/units.js";
import { prepareStreams } from "../../../traces/open.js";
import {
  type Claim,
  holdsIf,
  listed,
  NOT_MEASURED,
  named,
  type Point,
  percent,
  rangeOf,
  times,
  unchecked,
} from "../claim.js";
import type { Context } from "../context.js";
import { excerptWrites } from "../excerpt.js";
import { type Duel, favoursPs, pointOf, SHAPES, type Shape, type Sizes } from "./sparing.js";

// The paper's experiment: memory traces through a table-based leveler, until too few pages are left.

const PAGES = 2000;
/** A run's cost is in its lines. */
const PAGE_SIZE = KiB;
const MOST_WRITES = 100_000;
/** For the leveler's run, from which the rest of the life is extrapolated. */
const WRITE_BUDGET = 2e6;

const SPARES = { bimodal: 400, shaped: 200 };
/** The weak pages, and the times that the spares can replace all that fail together. Chance seldom changes those. */
const BIMODAL = [
  { weakPages: 408, rounds: 2 },
  { weakPages: 460, rounds: 1 },
  { weakPages: 560, rounds: 0 },
];
/** The paper's highest endurance is 10 to 100 times its lowest. Among its 8 million pages, that is a CoV of nearly 0.2. */
const SHAPED: Shape[] = ["Linear, 1 to 10", "Linear, 1 to 100", "Normal, CoV 0.2"];

interface Writes {
  readonly name: string;
  readonly path: string;
  readonly writes: number;
  readonly isCut: boolean;
}

export interface TracedSparing {
  /** Those that were played. */
  readonly traces: readonly Omit<Writes, "path">[];
  readonly bimodal: readonly (Duel & { readonly trace: string; readonly rounds: number })[];
  /** PCD's lead over PS, in percent. */
  readonly shaped: readonly Point[];
}

export async function measureTracedSparing(context: Context): Promise<TracedSparing> {
  const memories = [
    ...BIMODAL.map(({ weakPages }) => ({
      spares: SPARES.bimodal,
      cells: { distribution: "bimodal", weakShare: weakPages / PAGES },
    })),
    ...SHAPED.map((shape) => ({ spares: SPARES.shaped, cells: SHAPES[shape] })),
  ];
  const traces = await writesOf(context, memories.length);
  if (traces.length === 0) return { traces, bimodal: [], shaped: [] };
  // The traces take turns, so that more of them take no more time.
  const traceOf = (memory: number): Writes => traces[memory % traces.length];
  const ratios = await context.each([...memories.entries()], async ([at, { spares, cells }]) => {
    const life = (sparing: string): Promise<number> => lifeUnder(context, traceOf(at), spares, { sparing, cells });
    return (await life("ps")) / (await life("pcd"));
  });
  return {
    traces,
    bimodal: BIMODAL.map(({ weakPages, rounds }, at) => {
      const sizes: Sizes = [PAGES, SPARES.bimodal, weakPages];
      return { sizes, ratio: ratios[at], rounds, trace: traceOf(at).name };
    }),
    shaped: SHAPED.map((shape, at) => ({
      label: `${shape}, ${traceOf(BIMODAL.length + at).name}`,
      value: 100 * (1 / ratios[BIMODAL.length + at] - 1),
    })),
  };
}

/** Of the first so many traces whose writes get past the caches. */
async function writesOf(context: Context, wanted: number): Promise<Writes[]> {
  const most = { writes: MOST_WRITES, pages: PAGES - SPARES.bimodal, pageSize: PAGE_SIZE };
  const found: Writes[] = [];
  for (const trace of context.corpus.memory) {
    if (found.length === wanted) break;
    const [stream] = await (await prepareStreams(context.config({}), [trace.path], 1))();
    const { path, writes, isCut } = await excerptWrites(stream, most);
    if (writes > 0) found.push({ name: trace.name, path, writes, isCut: isCut || trace.isCut });
  }
  return found;
}

async function lifeUnder(context: Context, { path }: Writes, sparePages: number, more: object): Promise<number> {
  const { pcm, leveling, rotationInterval } = context.config({});
  // Smaller pages move more often, so that each has as many stays as one of the full size.
  const scale = PAGE_SIZE / pcm.pageSize;
  const settings = {
    preset: "repram",
    scheme: "fail-stop",
    leveler: "page-swap",
    capacity: (PAGES - sparePages) * PAGE_SIZE,
    sparePages,
    "pcm.pageSize": PAGE_SIZE,
    "leveling.pageSwap.interval": leveling.pageSwap.interval * scale,
    rotationInterval: rotationInterval * scale,
    "cells.per": "page",
    "trace.addresses": "virtual",
    lifetime: { writeBudget: WRITE_BUDGET, samplePages: 2 * PAGES },
    ...more,
  };
  return (await context.resultOf("lifetime", settings, [path])).end.writes;
}

export function judgeTracedSparing(sparing: TracedSparing): Claim[] {
  const played = sparing.traces.map(
    ({ name, writes, isCut }) => `${isCut ? "the first" : "all"} ${formatNumber(writes)} writes of ${name}`,
  );
  const method = `Firmware: fail-stop and page swapping on ${formatNumber(PAGES)} pages of ${formatSize(PAGE_SIZE)}, at the real endurance, until the device turns read-only. Wear is extrapolated from up to ${formatNumber(WRITE_BUDGET)} writes, and every failure is played. Each memory takes one trace: ${listed(played) || "there is none"}.`;
  return [winner(sparing), gain(sparing), closeLives(sparing)].map((claim) => ({
    ...claim,
    method,
    ...(played.length === 0 && {
      measured: NOT_MEASURED,
      ...unchecked("No memory trace at hand has writes that reach memory."),
    }),
  }));
}

const PS_OVER_PCD = "PS's life ÷ PCD's (ratio)";

function tracedPoint(duel: TracedSparing["bimodal"][number]): Point {
  const { label, value } = pointOf(duel);
  return { label: `${label}, ${duel.trace}`, value };
}

function winner({ bimodal }: TracedSparing): Omit<Claim, "method"> {
  const wrong = bimodal.filter((duel) => duel.ratio > 1 !== favoursPs(duel)).map(tracedPoint);
  return {
    id: "traced-winner",
    statement: "Under real traces and a real leveler, equation 8 still names the winner",
    paper: "right in 8 of 8 memories",
    measured: `right in ${bimodal.length - wrong.length} of ${bimodal.length} memories`,
    ...holdsIf(
      wrong.length === 0,
      "The equation named the winner on both sides of the boundary.",
      `The other algorithm won at ${named(wrong, times)}.`,
    ),
    rule: "Holds if the equation names the winner in every memory. Weak pages endure a hundredth.",
    quantity: PS_OVER_PCD,
    points: bimodal.map(tracedPoint),
  };
}

function gain({ bimodal }: TracedSparing): Omit<Claim, "method"> {
  const points = bimodal.filter(favoursPs).map((duel) => {
    const [pages, spares] = duel.sizes;
    return { ...tracedPoint(duel), paper: ((duel.rounds + 1) * (pages - spares)) / pages };
  });
  const off = points.filter(({ value, paper }) => Math.abs(value / paper - 1) > 0.05);
  return {
    id: "traced-gain",
    statement: "There, PS gains what the analysis predicts for one round of replacement, and more with two",
    paper: listed(points.map(({ paper }) => times(paper))) || "as its analysis predicts",
    measured: listed(points.map(({ value }) => times(value))),
    ...holdsIf(
      off.length === 0,
      "Each round of replacement adds one life of the weak pages.",
      `The gain is over 5% from the prediction at ${named(off, times)}. The spares may by chance hold enough weak pages to change the number of rounds.`,
    ),
    rule: "Holds if PS's life over PCD's is within 5% of (r + 1)(M − N)/M, in memories whose spares should last r = 2 and r = 1 rounds.",
    quantity: PS_OVER_PCD,
    points,
  };
}

function closeLives({ shaped }: TracedSparing): Omit<Claim, "method"> {
  const off = shaped.filter(({ value }) => Math.round(value) < 3 || Math.round(value) > 5);
  const share = `${(100 * SPARES.shaped) / PAGES}% spares`;
  return {
    id: "traced-close-lives",
    statement: "There, with linear or normal endurance, PCD lasts 3% to 5% longer than PS",
    paper: "3% to 5%",
    measured: rangeOf(shaped, percent),
    ...holdsIf(
      off.length === 0,
      "PCD's lead is in that range in every memory.",
      `The lead is outside that range at ${named(off, percent)}. It depends on the share of spares, which the paper does not give. PCD's own moves cost it about a point, and on so few pages chance moves it by a point or two.`,
    ),
    rule: `Holds if PCD's lead, rounded to a whole percent, is from 3% to 5% in every memory, with ${share}.`,
    quantity: "PCD's lead over PS (%)",
    points: [...shaped],
  };
}
