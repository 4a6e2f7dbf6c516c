import { need } from "../../base/input-error.js";
import { formatLarge, formatNumber } from "../../base/units.js";
import { type Definition, labelOf, MOST_POINTS, type Values } from "./grid-definition.js";
import type { Label, Shard } from "./result.js";

export interface Point {
  /** From 1. A folder's files are named by it, so the order of points is part of the folder's format. */
  readonly number: number;
  /** Its value on each axis. */
  readonly values: Values;
}

/** Every combination that is not excluded, with the last axis changing fastest. */
export function pointsOf({ grid, exclude }: Definition): Point[] {
  const size = grid.reduce((product, { values }) => product * values.length, 1);
  need(
    size <= MOST_POINTS,
    `the grid has ${formatLarge(size)} points (${grid.map(({ values }) => values.length).join(" × ")}), and ${formatNumber(MOST_POINTS)} is the most; split it into several sweeps`,
  );
  let combinations: Values[] = [{}];
  for (const { name, values } of grid) {
    combinations = combinations.flatMap((earlier) => values.map((value) => ({ ...earlier, [name]: value })));
  }
  for (const rule of exclude) {
    const conditions = Object.entries(rule).map(([name, values]) => ({ name, labels: new Set(values.map(labelOf)) }));
    combinations = combinations.filter((values) =>
      conditions.some(({ name, labels }) => !labels.has(labelOf(values[name]))),
    );
  }
  need(combinations.length > 0, "exclude leaves no point");
  return combinations.map((values, index) => ({ number: index + 1, values }));
}

/** Points are dealt out in turn, since neighbours tend to cost the same. */
export function shardOf({ number }: Point, shards: number): number {
  return ((number - 1) % shards) + 1;
}

export function pointsIn(points: readonly Point[], shard: Shard | undefined): readonly Point[] {
  return shard ? points.filter((point) => shardOf(point, shard.count) === shard.index) : points;
}

export function describeSettings(settings: Readonly<Record<string, Label>>): string {
  return Object.entries(settings)
    .map(([name, label]) => `${name} ${label}`)
    .join(", ");
}
