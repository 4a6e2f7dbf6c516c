import { stringify } from "csv-stringify/sync";
import type { OutputFile } from "../../base/io/output-file.js";
import { fieldsOf, isSetting } from "./fields.js";
import { MEANS, RESULTS, type SweepFolder } from "./folder.js";
import { labelsOf } from "./grid-definition.js";
import { meansOf, repeatsSeeds } from "./means.js";
import type { Plan } from "./plan.js";
import type { Label } from "./result.js";

/** Writes results.csv and means.csv from the points' files, a row at a time, since they need not fit in memory. */
export async function writeTables(
  plan: Plan,
  folder: SweepFolder,
  publish: (...files: OutputFile[]) => Promise<void>,
): Promise<void> {
  for (let listing = folder.completeListing(plan.points); ; ) {
    const columns = columnsOf(plan, folder);
    // First, so that whoever waits for results.csv finds both.
    const means = repeatsSeeds(plan) ? [folder.prepare(MEANS, meanRows(plan, folder, columns.measures))] : [];
    await publish(...means, folder.prepare(RESULTS, resultRows(plan, folder, columns)));
    // Another process may have ended the sweep meanwhile, and had its newer tables replaced by these.
    const before = listing;
    listing = folder.completeListing(plan.points);
    if (listing === undefined || listing === before) return;
  }
}

/** Text that a spreadsheet would take for a formula gets an apostrophe before it. */
function csvLine(cells: readonly (Label | undefined)[]): string {
  return stringify([cells], { escape_formulas: true, quoted_match: /[;\t]/, cast: { boolean: String } });
}

interface Columns {
  /** Each field that has a column, and its heading. */
  readonly headings: ReadonlyMap<string, string>;
  readonly measures: readonly string[];
}

/** Points may differ in their fields, so each is read once before the first row is written. */
function columnsOf({ definition, points }: Plan, folder: SweepFolder): Columns {
  const headings = new Map<string, string>();
  const measures = new Set<string>();
  for (const point of points) {
    const settings = labelsOf({ ...point.values, ...definition.base });
    for (const [field, value] of fieldsOf(folder.read(point)?.result)) {
      if (typeof value === "number" && !isSetting(field)) measures.add(field);
      // A field with a setting's name, such as `scheme`, mostly repeats it.
      if (!Object.hasOwn(settings, field)) headings.set(field, field);
      else if (String(settings[field]) !== String(value)) headings.set(field, `result.${field}`);
    }
  }
  const settingsLast = [...headings].sort(([one], [other]) => Number(isSetting(one)) - Number(isSetting(other)));
  return { headings: new Map(settingsLast), measures: [...measures] };
}

function* resultRows({ definition, points }: Plan, folder: SweepFolder, { headings }: Columns): Generator<string> {
  const base = labelsOf(definition.base);
  const axes = definition.grid.map(({ name }) => name);
  yield csvLine(["point", ...axes, ...Object.keys(base), "status", "message", ...headings.values()]);
  for (const point of points) {
    const record = folder.read(point);
    const fields = fieldsOf(record?.result);
    yield csvLine([
      point.number,
      ...Object.values(labelsOf(point.values)),
      ...Object.values(base),
      record?.status ?? "pending",
      record?.message,
      ...[...headings.keys()].map((field) => fields.get(field)),
    ]);
  }
}

function* meanRows(plan: Plan, folder: SweepFolder, measures: readonly string[]): Generator<string> {
  const axes = plan.definition.grid.map(({ name }) => name).filter((name) => name !== "seed");
  yield csvLine([...axes, "seeds", ...measures.flatMap((field) => [`${field}.mean`, `${field}.low`, `${field}.high`])]);
  for (const { settings, seeds, fields } of meansOf(plan, folder)) {
    const cells = measures.flatMap((field) => [
      fields[field]?.mean,
      fields[field]?.interval?.[0],
      fields[field]?.interval?.[1],
    ]);
    yield csvLine([...Object.values(settings), seeds, ...cells]);
  }
}
