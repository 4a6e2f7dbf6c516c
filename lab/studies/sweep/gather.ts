import { formatNumber } from "../../base/units.js";
import { resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { measuresOf } from "./fields.js";
import type { SweepFolder } from "./folder.js";
import { pointsIn } from "./grid.js";
import { labelOf, labelsOf, traitsOf } from "./grid-definition.js";
import { meansOf } from "./means.js";
import type { Plan } from "./plan.js";
import type { PointStatus, Shard, SweepPoint, SweepResult } from "./result.js";

/** Beyond this, all the fields would make a longer string than JavaScript can hold. */
const MOST_POINTS_IN_FULL = 10_000;
const MOST_WARNINGS = 10;

/** The result of the sweep, or of one shard, as the folder has it now. */
export async function gather(plan: Plan, folder: SweepFolder, shard?: Shard): Promise<SweepResult> {
  const { command, base, grid } = plan.definition;
  const own = pointsIn(plan.points, shard);
  const isFull = own.length <= MOST_POINTS_IN_FULL;
  const isWanted = (name: string): boolean => isFull || traitsOf(command).headlines.some(({ field }) => field === name);
  const releases = new Set<string>();
  const warned = new Map<string, number[]>();
  let config: Config | undefined;

  const points = own.map((point): SweepPoint => {
    const record = folder.read(point);
    if (record) releases.add(record.release);
    config ??= record?.result?.config;
    for (const warning of record?.result?.warnings ?? []) {
      if (!warned.has(warning)) warned.set(warning, []);
      warned.get(warning)?.push(point.number);
    }
    return {
      point: point.number,
      settings: labelsOf(point.values),
      status: record?.status ?? "pending",
      ...(record?.message !== undefined && { message: record.message }),
      fields: Object.fromEntries(measuresOf(record?.result).filter(([field]) => isWanted(field))),
    };
  });

  const warnings = [...plan.warnings, ...pointWarnings(warned)];
  if (releases.size > 1) warnings.push(`the points were run by different releases: ${[...releases].sort().join(", ")}`);
  if (!isFull) warnings.push(`past ${formatNumber(MOST_POINTS_IN_FULL)} points, only the CSV files have every field`);
  const count = (status: PointStatus): number => points.filter((point) => point.status === status).length;
  return {
    ...resultHeader("sweep", config ?? (await plan.firstConfig())),
    study: command,
    base: labelsOf(base),
    axes: grid.map(({ name, values }) => ({ name, values: values.map(labelOf) })),
    ...(shard && { shard }),
    counts: {
      points: points.length,
      done: count("done"),
      checkFailed: count("check-failed"),
      errors: count("error"),
      pending: count("pending"),
    },
    points,
    means: shard ? [] : [...meansOf(plan, folder, isWanted)],
    warnings,
  };
}

function pointWarnings(warned: ReadonlyMap<string, readonly number[]>): string[] {
  const lines = [...warned].slice(0, MOST_WARNINGS).map(([warning, [first, ...others]]) => {
    return `point ${first}${others.length > 0 ? ` and ${formatNumber(others.length)} more` : ""}: ${warning}`;
  });
  return warned.size > MOST_WARNINGS ? [...lines, "the other warnings are in results.csv"] : lines;
}
