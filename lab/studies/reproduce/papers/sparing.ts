import { LINE_BYTES } from "../../../../hal/geometry.js";
import { formatNumber } from "../../../base/units.js";
import { type Claim, holdsIf, named, type Point, percent, rangeOf, times } from "../claim.js";
import type { Context } from "../context.js";
import { resultOf } from "../context.js";
import { knownWeakRatio, WEAK_PAGE_WRITES } from "./sparing-known.js";

/** M, N and K. */
export type Sizes = readonly [pages: number, spares: number, weakPages: number];

const UNCONTESTED: Sizes[] = [
  [2000, 200, 0],
  [2000, 200, 150],
  [2000, 200, 450],
];
/** On each side of equation 8's boundary, and so far from it that the weak pages' places cannot change the winner. */
const CONTESTED: Sizes[] = [
  [2000, 200, 204],
  [2000, 200, 250],
  [5000, 1000, 1150],
  [5000, 1000, 1400],
];
/** The two cuts of the paper's figure 4. */
const CUTS = [
  [2000, 200],
  [5000, 1000],
];
export const SPARE_SHARES = [0.05, 0.1, 0.2];
const MODEL_PAGES = 100_000;
/** Under linear endurance, PS's life turns on which pages are spares, and the claim leaves little room for chance. */
const FIRMWARE_PAGES = { usual: 4000, linearPs: 50_000 };

/** As settings of the cells. */
export const SHAPES = {
  "Linear, 1 to 10": { distribution: "linear", lowEndurance: 1e7 },
  "Linear, 1 to 100": { distribution: "linear", lowEndurance: 1e6 },
  "Normal, CoV 0.1": { distribution: "normal", cov: 0.1 },
  "Normal, CoV 0.2": { distribution: "normal", cov: 0.2 },
};
export type Shape = keyof typeof SHAPES;

export interface Duel {
  readonly sizes: Sizes;
  /** PS's life over PCD's. */
  readonly ratio: number;
}

/** PCD's lead over PS in percent, on the firmware and by the model. */
type Lead = Point & Record<"share" | "byModel", number>;

export interface Sparing extends Record<"linear" | "normal", readonly Lead[]> {
  readonly uncontested: readonly Duel[];
  readonly contested: readonly Duel[];
  /** With the known weak pages made the spares. */
  readonly known: readonly Duel[];
  /** The chance that the favoured algorithm loses, just outside equation 9's band. */
  readonly upsets: readonly Point[];
}

/** The writes for each page until the first loss of capacity. A page is one line, since only their number matters. */
async function firmwareLife(pages: number, sparePages: number, more: object): Promise<number> {
  const device = { capacity: (pages - sparePages) * LINE_BYTES, "pcm.pageSize": LINE_BYTES, sparePages };
  // A sample of the pages would have other chances than the whole.
  const whole = pages > 4096 ? { "lifetime.samplePages": pages } : {};
  const settings = { preset: "repram", scheme: "fail-stop", "cells.per": "page", ...device, ...whole, ...more };
  return (await resultOf("lifetime", settings)).firstCapacityLoss.writes / pages;
}

/** PS's life over PCD's on the real firmware. */
export async function firmwareRatio([pages, spares, weakPages]: Sizes, seed: number): Promise<number> {
  const cells = { distribution: "bimodal", weakShare: weakPages / pages };
  const life = (sparing: string): Promise<number> => firmwareLife(pages, spares, { sparing, seed, cells });
  return (await life("ps")) / (await life("pcd"));
}

async function leadOf(shape: Shape, share: number, seed: number): Promise<Lead> {
  const life = (sparing: string, pages: number): Promise<number> =>
    firmwareLife(pages, share * pages, { sparing, seed, cells: SHAPES[shape] });
  const { usual, linearPs } = FIRMWARE_PAGES;
  const [pcd, ps] = [await life("pcd", usual), await life("ps", isLinear(shape) ? linearPs : usual)];
  return {
    label: `${shape}, ${100 * share}% spares`,
    value: 100 * (pcd / ps - 1),
    share,
    byModel: 100 * ((await pcdOverPs(shape, share, seed)) - 1),
  };
}

const isLinear = (shape: Shape): boolean => SHAPES[shape].distribution === "linear";

/** PCD's life over PS's by the model. */
export async function pcdOverPs(shape: Shape, share: number, seed: number): Promise<number> {
  const cells = SHAPES[shape];
  const sizes = { pages: MODEL_PAGES, count: share * MODEL_PAGES, highEndurance: 1e8, trials: 100 };
  const settings = { seed, cells, spares: { ...sizes, ...(isLinear(shape) && cells) } };
  const { ps, pcd } = await resultOf("spares", settings);
  return pcd.writes / ps.writes;
}

async function worstUpset([pages, count]: readonly number[]): Promise<Point> {
  let worst = 0;
  for (let weakPages = count + 1; weakPages <= 2 * count; weakPages++) {
    // The contest is exact, and owes nothing to the trials.
    const { contest } = await resultOf("spares", {
      spares: { distribution: "bimodal", pages, count, weakPages, trials: 2 },
    });
    if (!contest || Math.abs(contest.spareShare - contest.boundary) < contest.band) continue;
    const { spareShare, boundary, probabilityPsWins: wins } = contest;
    worst = Math.max(worst, spareShare > boundary ? 1 - wins : wins);
  }
  return { label: `M = ${pages}, N = ${count}`, value: 100 * worst };
}

export async function measureSparing(context: Context): Promise<Sparing> {
  const duels = async (all: readonly Sizes[], ratioOf: (sizes: Sizes) => Promise<number>): Promise<Duel[]> => {
    const fought: Duel[] = [];
    for (const sizes of all) fought.push({ sizes, ratio: await ratioOf(sizes) });
    return fought;
  };
  const cases = (Object.keys(SHAPES) as Shape[]).flatMap((shape) => SPARE_SHARES.map((share) => ({ shape, share })));
  const leads = await context.each(cases, ({ shape, share }) => leadOf(shape, share, context.seed));
  return {
    uncontested: await duels(UNCONTESTED, (sizes) => firmwareRatio(sizes, context.seed)),
    contested: await duels(CONTESTED, (sizes) => firmwareRatio(sizes, context.seed)),
    known: await duels(CONTESTED, (sizes) => knownWeakRatio(context, sizes)),
    upsets: await Promise.all(CUTS.map(worstUpset)),
    linear: leads.filter((_, at) => isLinear(cases[at].shape)),
    normal: leads.filter((_, at) => !isLinear(cases[at].shape)),
  };
}

export function judgeSparing(sparing: Sparing): Claim[] {
  return [
    pcdRegions(sparing),
    boundary(sparing),
    doubling(sparing),
    narrowBand(sparing),
    knownWeakPages(sparing),
    linear(sparing),
    normal(sparing),
  ];
}

const ON_FIRMWARE = {
  method: "Firmware: fail-stop under each algorithm until the first loss of capacity. Weak pages endure a hundredth.",
  quantity: "PS's life ÷ PCD's (ratio)",
};
const EVENLY_WRITTEN = {
  method: `Firmware: fail-stop under each algorithm with even writes, on ${formatNumber(FIRMWARE_PAGES.usual)} pages, or ${formatNumber(FIRMWARE_PAGES.linearPs)} for PS under linear endurance. Lives are for each page.`,
  quantity: "PCD's lead over PS (%)",
};

function byModel(leads: readonly Lead[]): string {
  const points = leads.map(({ label, byModel }) => ({ label, value: byModel }));
  return `Monte Carlo on ${formatNumber(MODEL_PAGES)} pages gives ${rangeOf(points, percent)}.`;
}

export function pointOf({ sizes: [pages, spares, weakPages], ratio }: Duel): Point {
  return { label: `M = ${pages}, N = ${spares}, K = ${weakPages}`, value: ratio };
}

/** Equation 8. */
export function favoursPs({ sizes: [pages, spares, weakPages] }: Duel): boolean {
  return spares / pages >= 1 - spares / weakPages;
}

function pcdRegions({ uncontested }: Sparing): Claim {
  const points = uncontested.map(pointOf);
  const lost = points.filter(({ value }) => value >= 1);
  return {
    id: "pcd-regions",
    statement: "PCD outlives PS if all pages endure alike, if K ≤ N, and if K > 2N",
    paper: "PS ÷ PCD under 1",
    measured: rangeOf(points, (value) => formatNumber(value, 2)),
    ...holdsIf(lost.length === 0, "PCD won in each case.", `PCD did not win at ${named(lost, times)}.`),
    rule: "Holds if PCD wins in one memory of each kind.",
    ...ON_FIRMWARE,
    points,
  };
}

function boundary({ contested }: Sparing): Claim {
  const wrong = contested.filter((duel) => duel.ratio > 1 !== favoursPs(duel)).map(pointOf);
  return {
    id: "boundary",
    statement: "Where N < K ≤ 2N, PS wins if N/M ≥ 1 − N/K, and PCD otherwise",
    paper: "equation 8",
    measured: `right in ${contested.length - wrong.length} of ${contested.length} memories`,
    ...holdsIf(
      wrong.length === 0,
      "The equation named the winner on both sides of the boundary.",
      `The other algorithm won at ${named(wrong, times)}.`,
    ),
    rule: "Holds if the equation names the winner in every memory. They lie well outside the band of equation 9.",
    ...ON_FIRMWARE,
    points: contested.map(pointOf),
  };
}

function doubling({ contested }: Sparing): Claim {
  const points = contested.filter(favoursPs).map((duel) => {
    const [pages, spares] = duel.sizes;
    return { ...pointOf(duel), paper: (2 * (pages - spares)) / pages };
  });
  const short = points.filter(({ value, paper }) => value < 0.98 * paper);
  return {
    id: "doubling",
    statement: "The right choice can about double the life",
    paper: "up to 2×",
    measured: rangeOf(points, times),
    ...holdsIf(
      short.length === 0,
      "PS has at least two lives of the weak pages, on M − N pages where PCD has one on M.",
      `PS fell short of equation 5 at ${named(short, times)}.`,
    ),
    rule: "Holds if PS reaches 98% of equation 5's 2(M − N)/M times PCD's life wherever it is favoured.",
    ...ON_FIRMWARE,
    points,
  };
}

function narrowBand({ upsets }: Sparing): Claim {
  const worst = Math.max(...upsets.map(({ value }) => value));
  const reason = `Over every K outside the band, the favoured algorithm loses with a chance of ${percent(worst)} at most.`;
  return {
    id: "narrow-band",
    statement: "Outside a narrow band around that boundary, the winner is 97.5% sure",
    paper: "97.5% at least",
    measured: `${percent(100 - worst)} at least`,
    ...holdsIf(worst <= 2.5, reason, reason),
    rule: "Holds if the chance is at least 97.5% at every K outside the band of equation 9.",
    method: "Model: the exact hypergeometric sum, along the two cuts of the paper's figure 4.",
    quantity: "Chance that the favoured algorithm loses (%)",
    foregone: "It sets the paper's equation 9 against its equation 6.",
    points: upsets.map((point) => ({ ...point, paper: 2.5 })),
  };
}

function knownWeakPages({ known }: Sparing): Claim {
  const points = known.map(pointOf);
  const lost = points.filter(({ value }) => value <= 1);
  return {
    id: "known-weak-pages",
    statement: "If the weak pages are known and are made the spares, PS wins wherever N < K ≤ 2N",
    paper: "PS ÷ PCD over 1",
    measured: rangeOf(points, (value) => formatNumber(value, 2)),
    ...holdsIf(lost.length === 0, "PS won on both sides of the boundary.", `PS did not win at ${named(lost, times)}.`),
    rule: "Holds if PS wins in every memory.",
    method: `Firmware: fail-stop under each algorithm with even writes, each one made. Every spare is weak, and a weak page endures ${WEAK_PAGE_WRITES} writes.`,
    quantity: ON_FIRMWARE.quantity,
    points,
  };
}

function linear(sparing: Sparing): Claim {
  const points = sparing.linear.map(({ label, value }) => ({ label, value, paper: 3 }));
  const over = points.filter(({ value }) => Math.round(Math.abs(value)) > 3);
  return {
    id: "linear",
    statement: "With linear endurance, the two lives differ by 3% at most",
    paper: "3% at most",
    measured: rangeOf(points, percent),
    ...holdsIf(
      over.length === 0,
      `No difference rounds to more than 3%. ${byModel(sparing.linear)}`,
      `The difference is greater at ${named(over, percent)}. ${byModel(sparing.linear)}`,
    ),
    rule: "Holds if no difference, rounded to a whole percent as the paper's is, passes 3%.",
    ...EVENLY_WRITTEN,
    points,
  };
}

function normal(sparing: Sparing): Claim {
  const points = sparing.normal.map(({ label, value }) => ({ label, value, paper: 5 }));
  const off = sparing.normal.filter(({ value }) => value <= 0 || value >= 5);
  const fewest = Math.min(...off.map(({ share }) => share));
  return {
    id: "normal",
    statement: "With normal endurance, PCD always wins, by under 5%",
    paper: "0% to 5%",
    measured: rangeOf(points, percent),
    ...holdsIf(
      off.length === 0,
      `PCD's lead is in that range at every share of spares. ${byModel(sparing.normal)}`,
      `${off.length} of ${points.length} memories are outside that range, the first with ${100 * fewest}% spares. PS leaves its spares idle, and the paper does not say how many it had. ${byModel(sparing.normal)}`,
    ),
    rule: "Holds if PCD's lead is above 0% and under 5% with 5%, 10% and 20% spares, at CoV 0.1 and 0.2.",
    ...EVENLY_WRITTEN,
    points,
  };
}
