import { formatNumber } from "../../base/units.js";

export const VERDICTS = { holds: "holds", differs: "differs", unchecked: "cannot be checked" } as const;
export type Verdict = keyof typeof VERDICTS;

/** One measured value, beside the paper's where it gives one. */
export interface Point {
  label: string;
  value: number;
  paper?: number;
}

/** The fields are described in docs/reproduce.md. */
export interface Claim {
  id: string;
  statement: string;
  paper: string;
  measured: string;
  verdict: Verdict;
  reason: string;
  rule: string;
  method: string;
  quantity: string;
  points: Point[];
  /** Why no run could give another verdict, if none could. Such claims are counted apart. */
  foregone?: string;
}

export const NOT_MEASURED = "not measured";

export function holdsIf(isMet: boolean, ifMet: string, otherwise: string): Pick<Claim, "verdict" | "reason"> {
  return isMet ? { verdict: "holds", reason: ifMet } : { verdict: "differs", reason: otherwise };
}

export function unchecked(reason: string): Pick<Claim, "verdict" | "reason"> {
  return { verdict: "unchecked", reason };
}

export function countVerdicts(claims: readonly Claim[]): Record<Verdict, number> {
  const counts = { holds: 0, differs: 0, unchecked: 0 };
  for (const { verdict } of claims) counts[verdict]++;
  return counts;
}

/** As in "5 of 7 traces". */
export function someOf(count: number, total: number, noun: string): string {
  if (total === 1) return count === 1 ? `the one ${noun}` : `no ${noun}`;
  return `${count} of ${total} ${noun}s`;
}

/** For a claim about most programs: it holds if more than half the points meet it. The reason starts with `what`. */
export function holdsForMost(
  points: readonly Point[],
  [what, noun]: readonly [what: string, noun: string],
  meets: (point: Point) => boolean,
  explain: (misses: Point[]) => string,
): Pick<Claim, "verdict" | "reason"> {
  const misses = points.filter((point) => !meets(point));
  const count = `${what} ${someOf(points.length - misses.length, points.length, noun)}.`;
  const reason = misses.length === 0 ? count : `${count} ${explain(misses)}`;
  return { verdict: 2 * misses.length < points.length ? "holds" : "differs", reason };
}

/** Our figure, marked if it is arithmetic or a model's. */
export function labelled({ measured, method, foregone }: Claim): string {
  if (foregone) return `${measured} (arithmetic)`;
  return method.startsWith("Model") && measured !== NOT_MEASURED ? `${measured} (model)` : measured;
}

export const percent = (value: number): string => `${formatNumber(value, 1)}%`;
export const times = (value: number): string => `${formatNumber(value, value < 3 ? 2 : 1)}×`;

/** The least and the greatest value, as "a to b". */
export function rangeOf(points: readonly Point[], show: (value: number) => string): string {
  if (points.length === 0) return NOT_MEASURED;
  const values = points.map(({ value }) => value);
  return [...new Set([Math.min(...values), Math.max(...values)].map((value) => show(value)))].join(" to ");
}

export function listed(items: readonly string[]): string {
  return new Intl.ListFormat("en-GB").format(items);
}

/** Each point as "label (value)". */
export function named(points: readonly Point[], show: (value: number) => string): string {
  return listed(points.map(({ label, value }) => `${label} (${show(value)})`));
}
