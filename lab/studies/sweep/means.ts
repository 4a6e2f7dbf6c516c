import { meanInterval, meanOf } from "../../base/statistics.js";
import { measuresOf } from "./fields.js";
import type { SweepFolder } from "./folder.js";
import type { Point } from "./grid.js";
import { labelsOf } from "./grid-definition.js";
import type { Plan } from "./plan.js";
import type { Label, SweepMean } from "./result.js";

export function repeatsSeeds({ definition }: Plan): boolean {
  return definition.grid.some(({ name, values }) => name === "seed" && values.length > 1);
}

/** One for each set of points that differ only in their seed. A set is read only when its turn comes. */
export function* meansOf(plan: Plan, folder: SweepFolder, isWanted = (_field: string) => true): Generator<SweepMean> {
  if (!repeatsSeeds(plan)) return;
  const groups = new Map<string, { settings: Record<string, Label>; points: Point[] }>();
  for (const point of plan.points) {
    const { seed: _, ...settings } = labelsOf(point.values);
    const key = JSON.stringify(settings);
    if (!groups.has(key)) groups.set(key, { settings, points: [] });
    groups.get(key)?.points.push(point);
  }
  for (const { settings, points } of groups.values()) {
    const samples = new Map<string, number[]>();
    let seeds = 0;
    for (const point of points) {
      // A point whose check failed counts too: without it, the mean of lost writes would always be 0.
      const result = folder.read(point)?.result;
      if (result) seeds++;
      for (const [field, value] of measuresOf(result).filter(([field]) => isWanted(field))) {
        if (!samples.has(field)) samples.set(field, []);
        samples.get(field)?.push(value);
      }
    }
    const fields = Object.fromEntries([...samples].map(([field, values]) => [field, estimate(values)]));
    yield { settings, seeds, fields };
  }
}

function estimate(values: readonly number[]): SweepMean["fields"][string] {
  const [first] = values;
  if (values.length === 1) return { mean: first };
  // Summing would leave rounding noise on a field that the seed does not move.
  if (values.every((value) => value === first)) return { mean: first, interval: [first, first] };
  return { mean: meanOf(values), interval: meanInterval(values) };
}
