import { Hypergeometric } from "../../../base/hypergeometric.js";
import { formatNumber, formatSize, KiB, MiB } from "../../../base/units.js";
import type { ResultOf } from "../../list.js";
import { type Claim, holdsIf, listed, named, type Point, rangeOf, times } from "../claim.js";
import type { Context } from "../context.js";

const SCHEMES = ["drm", "ecp", "repram-dim1", "repram-dim2"] as const;
type Scheme = (typeof SCHEMES)[number];

/** The two that the paper gives figures for. */
const COVS = [0.1, 0.3];
const FIRMWARE_CAPACITY = 4 * MiB;
/** The paper's 10,000 for 4 GiB, in proportion. The default's floor of 16 would cost RePRAM half a point more. */
const RESERVE_PAGES = 10;
const SWITCH_FAULTS = [60, 80, 140];

/** A margin of a few percent is the paper's if it is within this share of it, or within what seeds differ by. */
const MARGIN_TOLERANCE = { share: 0.25, points: 0.5 };

type Life = Pick<ResultOf<"lifetime">["schemes"][number], "normalizedLifetime" | "gainOverFailStop" | "matching">;
/** For each of `COVS`. */
type Lives = readonly Record<Scheme, Life>[];

export interface Lifetimes {
  readonly model: Lives;
  readonly firmware: Lives;
  /** Dim-1's normalized lifetime for each of `SWITCH_FAULTS`. */
  readonly bySwitch: readonly number[];
}

export async function measureLifetimes(context: Context): Promise<Lifetimes> {
  const study = (settings: object) => context.resultOf("lifetime", { preset: "repram", ...settings });
  const everyScheme = (method: string, more: object) => (cov: number) => ({
    scheme: SCHEMES[0],
    "cells.cov": cov,
    lifetime: { method, compare: SCHEMES },
    ...more,
  });
  const small = { capacity: FIRMWARE_CAPACITY, "repram.reservePages": RESERVE_PAGES };
  const results = await context.each(
    [
      ...COVS.map(everyScheme("model", {})),
      ...COVS.map(everyScheme("firmware", small)),
      ...SWITCH_FAULTS.map((faults) => ({ scheme: "repram-dim1", "repram.switchFaults": faults, ...small })),
    ],
    study,
  );
  const nextLives = (): Lives =>
    results
      .splice(0, COVS.length)
      .map(({ schemes }) => Object.fromEntries(schemes.map((life) => [life.scheme, life])) as Record<string, Life>);
  return { model: nextLives(), firmware: nextLives(), bySwitch: results.map((life) => life.normalizedLifetime) };
}

export function judgeLifetimes(lifetimes: Lifetimes): Claim[] {
  return [
    { id: "drm-gain", ...gain(lifetimes, ["drm", "drm"], "DRM outlives fail-stop", [1.13, 22]) },
    { id: "ecp-gain", ...gain(lifetimes, ["ecp", "ecp"], "ECP outlives fail-stop", [1.26, 41]) },
    {
      id: "repram-gain",
      ...gain(
        lifetimes,
        ["repram-dim1", "repram-dim2"],
        "RePRAM outlives fail-stop, from Dim-1's least gain to Dim-2's greatest",
        [1.26, 43],
      ),
    },
    margin(lifetimes, "repram-dim1", "Dim-1 lasts a little less than ECP", [-1, -9.5]),
    margin(lifetimes, "repram-dim2", "Dim-2 lasts a little longer than ECP", [0.5, 4.4]),
    laterSwitch(lifetimes),
    matchings(lifetimes),
    threeWayTrials(),
  ];
}

const ON_FIRMWARE = `Firmware: on ${formatSize(FIRMWARE_CAPACITY)} under the repram preset, with real matching, until no capacity is left. Life is for each physical page, RePRAM's ${RESERVE_PAGES} reserve pages among them.`;
const BY_MODEL = "The model for 4 GiB, which has no reserve and whose matching always succeeds, gives";
const NEAR = `within ${100 * MARGIN_TOLERANCE.share}% of the paper's, or ${MARGIN_TOLERANCE.points} percentage points if that is more`;

const signed = (value: number): string => `${value > 0 ? "+" : ""}${formatNumber(value, 1)}%`;
const atCovs = (figures: readonly string[]): string => listed(figures.map((text, at) => `${text} at CoV ${COVS[at]}`));

function pointsOf(values: readonly number[], paper: readonly number[]): Required<Point>[] {
  return values.map((value, at) => ({ label: `CoV ${COVS[at]}`, value, paper: paper[at] }));
}

function isNear({ value, paper }: Required<Point>): boolean {
  const allowed = Math.max(MARGIN_TOLERANCE.share * Math.abs(paper), MARGIN_TOLERANCE.points);
  return value * paper > 0 && Math.abs(value - paper) <= allowed;
}

/** `schemes` has one for each CoV. */
function gain(
  { model, firmware }: Lifetimes,
  schemes: Scheme[],
  statement: string,
  paper: number[],
): Omit<Claim, "id"> {
  const gainsOf = (lives: Lives): number[] => lives.map((each, at) => each[schemes[at]].gainOverFailStop);
  const points = pointsOf(gainsOf(firmware), paper);
  const worst = 100 * Math.max(...points.map((point) => Math.abs((point.value - 1) / (point.paper - 1) - 1)));
  const reason = `The life gained is at most ${formatNumber(worst, 1)}% from the paper's. ${BY_MODEL} ${listed(gainsOf(model).map(times))}.`;
  return {
    statement,
    paper: atCovs(paper.map((figure) => `${figure}×`)),
    measured: atCovs(gainsOf(firmware).map(times)),
    ...holdsIf(worst <= 10, reason, reason),
    rule: "Holds if the life gained over fail-stop is within 10% of the paper's at both CoVs.",
    method: ON_FIRMWARE,
    quantity: "Life ÷ fail-stop's (ratio)",
    points,
  };
}

function margin({ model, firmware }: Lifetimes, scheme: Scheme, statement: string, paper: number[]): Claim {
  const marginsOf = (lives: Lives): number[] =>
    lives.map((each) => 100 * (each[scheme].normalizedLifetime / each.ecp.normalizedLifetime - 1));
  const points = pointsOf(marginsOf(firmware), paper);
  const off = points.filter((point) => !isNear(point));
  const beside = `${BY_MODEL} ${listed(marginsOf(model).map(signed))}.`;
  return {
    id: `${scheme}-against-ecp`,
    statement,
    paper: atCovs(paper.map(signed)),
    measured: atCovs(marginsOf(firmware).map(signed)),
    ...holdsIf(
      off.length === 0,
      `Both are on the paper's side of ECP, and near its figures. ${beside}`,
      `The margin is not the paper's at ${named(off, signed)}. ${beside}`,
    ),
    rule: `Holds if the margin has the paper's sign, and is ${NEAR}, at both CoVs.`,
    method: ON_FIRMWARE,
    quantity: "Life against ECP's (%)",
    points,
  };
}

function laterSwitch({ bySwitch: [base, ...later] }: Lifetimes): Claim {
  const paper = [2.1, 5.2];
  const [first, ...faults] = SWITCH_FAULTS;
  const gains = later.map((life) => 100 * (life / base - 1));
  const perFault = [gains[0] / (faults[0] - first), (gains[1] - gains[0]) / (faults[1] - faults[0])];
  const show = (values: number[]): string => listed(values.map((value, at) => `${signed(value)} at ${faults[at]}`));
  const reason = `Each fault of delay gains ${formatNumber(perFault[0], 3)}% up to ${faults[0]} faults, and ${formatNumber(perFault[1], 3)}% from there to ${faults[1]}.`;
  const points = gains.map((value, at) => ({ label: `switch at ${faults[at]}`, value, paper: paper[at] }));
  const off = points.filter((point) => !isNear(point));
  const size = off.length > 0 ? ` The gain is not the paper's for a ${named(off, signed)}.` : "";
  return {
    id: "later-switch",
    statement: `Switching to mirrors later than at ${first} faults gains life, but ever less`,
    paper: show(paper),
    measured: show(gains),
    ...holdsIf(perFault[1] < perFault[0] && off.length === 0, reason, reason + size),
    rule: `Holds if the second delay gains less for each fault than the first, and both gains are ${NEAR}.`,
    method: `Firmware: Dim-1 on ${formatSize(FIRMWARE_CAPACITY)}, at CoV 0.2.`,
    quantity: `Life against a switch at ${first} faults (%)`,
    points,
  };
}

function matchings({ firmware }: Lifetimes): Claim {
  const points = firmware.flatMap((lives, at) =>
    (["repram-dim1", "repram-dim2"] as const).map((scheme) => ({
      label: `${scheme}, CoV ${COVS[at]}`,
      value: lives[scheme].matching?.matchingsPerPage ?? 0,
      paper: 10,
    })),
  );
  const over = points.filter(({ value }) => value >= 10).length;
  return {
    id: "matchings",
    statement: "A page is matched fewer than 10 times in its life",
    paper: "under 10",
    measured: rangeOf(points, (value) => formatNumber(value, 1)),
    ...holdsIf(
      over === 0,
      "Every run is under 10.",
      `${over} of ${points.length} runs reach 10. The firmware counts each entry into a pool, also that of a page whose neighbour broke up the group.`,
    ),
    rule: "Holds if the mean is under 10 for both schemes at both CoVs.",
    method: `Firmware: on ${formatSize(FIRMWARE_CAPACITY)}, until no capacity is left.`,
    quantity: "Matchings in a page's life (count)",
    points,
  };
}

function threeWayTrials(): Claim {
  const faults = 80;
  /** The random tries until a page is found that avoids so many faulty bytes. */
  const trials = (taken: number): number => 1 / (1 - new Hypergeometric(4 * KiB, taken, faults).chanceOfAtLeast(1));
  const [two, three] = [trials(faults), trials(faults) + trials(2 * faults)];
  const reason = `A second page takes ${formatNumber(two, 1)} trials on average, and a second and a third take ${formatNumber(three, 1)}.`;
  return {
    id: "three-way-trials",
    statement: `From ${faults} faults on, matching three pages takes at least twice the trials of matching two`,
    paper: "2× at least",
    measured: times(three / two),
    ...holdsIf(three >= 2 * two, reason, reason),
    rule: "Holds if the ratio is at least 2.",
    method: `Model: the exact chance that 4 KiB pages with ${faults} faulty bytes each have none in common.`,
    quantity: "Trials for three ÷ trials for two (ratio)",
    foregone:
      "A third page is never easier to find than the second, so the ratio is at least 2 at any number of faults. The firmware's matcher, too, must first find two pages that fit.",
    points: [{ label: `${faults} faults`, value: three / two, paper: 2 }],
  };
}
