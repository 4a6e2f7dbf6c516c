import type { Interval } from "../base/statistics.js";
import type { Point } from "./plots.js";

// Finds the part of a curve where something happens. Points are in order of x, which is never negative.

/** A change of less than this share of the whole change hardly shows. */
const FAINT_SHARE = 0.02;

const LEAD_IN = 0.1;
const LEAD_OUT = 0.02;

/** From where some curve visibly leaves its first value, to the end. The curves share their x. */
export function spanOfChange(curves: readonly (readonly Point[])[]): Interval {
  const [points] = curves;
  const changes = points.map((_, at) => Math.max(...curves.map((curve) => Math.abs(curve[at].y - curve[0].y))));
  const faint = FAINT_SHARE * Math.max(...changes);
  const end = points[points.length - 1].x;
  const after = changes.findIndex((change) => change > faint);
  if (after < 0) return [points[0].x, end];
  const along = (faint - changes[after - 1]) / (changes[after] - changes[after - 1]);
  return [points[after - 1].x + along * (points[after].x - points[after - 1].x), end];
}

/** A span with no width is shown from zero. */
export function withMargins([from, to]: Interval): Interval {
  const width = to - from;
  return width > 0 ? [Math.max(from - LEAD_IN * width, 0), to + LEAD_OUT * width] : [0, (1 + LEAD_OUT) * to || 1];
}

/** The curve from `x` on, with a point of its own there. */
export function startingAt(curve: readonly Point[], x: number): Point[] {
  const first = curve.findIndex((point) => point.x >= x);
  if (first <= 0) return [...curve];
  const [before, after] = [curve[first - 1], curve[first]];
  const y = before.y + ((after.y - before.y) * (x - before.x)) / (after.x - before.x);
  return [{ ...after, x, y }, ...curve.slice(first)];
}
