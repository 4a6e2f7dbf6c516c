import { join } from "node:path";
import { formatCount, formatLarge, formatNumber, formatSignificant } from "../../base/units.js";
import { factTable, figureTable } from "../../report/table.js";
import { MEANS, RESULTS, SLURM } from "./folder.js";
import { describeSettings } from "./grid.js";
import { headlinesOf } from "./headlines.js";
import type { SweepMean, SweepResult } from "./result.js";

const MOST_ROWS = 40;
const MOST_FAILURES = 10;

/** The folder is no part of the result, which is the same wherever it is kept. */
export function summarize(result: SweepResult, { out }: { out: string }): string {
  return [overview(result, out), ...(result.slurm ? [] : [...comparison(result), ...failures(result)])].join("\n\n");
}

function overview({ study, axes, counts, means, shard, slurm }: SweepResult, folder: string): string {
  const states = { done: counts.done, "failed a check": counts.checkFailed, "ended in an error": counts.errors };
  const tally = Object.entries({ ...states, pending: counts.pending }).filter(([, count]) => count > 0);
  const files = (means.length > 0 ? [RESULTS, MEANS] : [RESULTS]).map((name) => join(folder, name)).join(", ");
  const rows = [
    [
      "Sweep",
      `${study} over ${axes.map(({ name, values }) => `${name} (${formatNumber(values.length)})`).join(" × ")}`,
    ],
    [
      shard ? `Shard ${shard.index}/${shard.count}` : "Points",
      tally.map(([state, count]) => `${formatNumber(count)} ${state}`).join(", ") || "no points",
    ],
  ];
  if (slurm) {
    const tasks = formatCount(slurm.tasks, "task");
    const collect = slurm.collectJob ? `, then job ${slurm.collectJob} to collect` : "";
    rows.push(["Submitted", `job ${slurm.arrayJob} with ${tasks}${collect}`], ["Logs", join(folder, SLURM)]);
  }
  const when = slurm ? ", when the jobs have ended" : shard ? ", when every shard has ended" : "";
  return factTable([...rows, ["Results", files + when]]);
}

function comparison(result: SweepResult): string[] {
  const { axes, points, means } = result;
  const wanted = headlinesOf(result);
  const rows: Pick<SweepMean, "settings" | "fields">[] =
    means.length > 0
      ? means
      : points.map(({ settings, fields }) => ({
          settings,
          fields: Object.fromEntries(
            wanted.flatMap(({ field }) => (field in fields ? [[field, { mean: fields[field] }]] : [])),
          ),
        }));
  const headlines = wanted.filter(({ field }) => rows.some(({ fields }) => field in fields));
  if (headlines.length === 0) return [];
  const names = axes.map(({ name }) => name).filter((name) => name in rows[0].settings);
  const table = figureTable([
    [...names, ...headlines.map(({ label }) => label)],
    ...rows
      .slice(0, MOST_ROWS)
      .map(({ settings, fields }) => [
        ...names.map((name) => String(settings[name])),
        ...headlines.map(({ field }) => (field in fields ? formatEstimate(fields[field]) : "-")),
      ]),
  ]);
  const notes = [
    ...(rows.length > MOST_ROWS ? [`and ${formatNumber(rows.length - MOST_ROWS)} more rows`] : []),
    ...(means.length > 0 ? ["Means over the seeds, ± half the 95% confidence interval."] : []),
  ];
  return [[table, ...notes].join("\n")];
}

function formatEstimate({ mean, interval }: SweepMean["fields"][string]): string {
  const format = (value: number, digits: number): string =>
    Number.isInteger(value) || Math.abs(value) >= 1e6 ? formatLarge(value) : formatSignificant(value, digits);
  return interval ? `${format(mean, 4)} ± ${format(interval[1] - mean, 2)}` : format(mean, 4);
}

function failures({ points }: SweepResult): string[] {
  const failed = points.filter(({ message }) => message !== undefined);
  const lines = failed
    .slice(0, MOST_FAILURES)
    .map(({ point, settings, message }) => `FAILED point ${point} (${describeSettings(settings)}): ${message}`);
  if (failed.length > MOST_FAILURES) lines.push(`and ${formatNumber(failed.length - MOST_FAILURES)} more`);
  return lines.length > 0 ? [lines.join("\n")] : [];
}
