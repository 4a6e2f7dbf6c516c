import { distance } from "fastest-levenshtein";
import { InputError, need } from "../../base/input-error.js";
import { formatNumber, listChoices } from "../../base/units.js";
import { isSection } from "../../config/layers.js";
import { SETTING_NAMES } from "../../config/schema.js";
import { knownSpelling, SCHEMA_KEY } from "../../config/spelling.js";
import type { SweepTraits } from "../definition.js";
import { STUDIES, type StudyName } from "../list.js";
import type { Label } from "./result.js";

/** The version of the sweep file's format. */
export const FILE_VERSION = 1;
const SECTIONS = ["version", "command", "base", "grid", "exclude"];

export const MOST_POINTS = 100_000;
/** No setting is nested deeper, and a YAML alias can nest without end. */
const MOST_DEPTH = 6;

/** These have one name in the tables, however the file has them. */
const SEED_OR_TRACE = /^(seed|trace)s?$/i;

export type Value = Label | Label[];
export type Values = Readonly<Record<string, Value>>;

export interface Axis {
  readonly name: string;
  readonly values: readonly Value[];
}

/** What a sweep file says, with dotted names and with its ranges written out. It holds no defaults. */
export interface Definition {
  readonly command: StudyName;
  readonly base: Values;
  readonly grid: readonly Axis[];
  readonly exclude: readonly Readonly<Record<string, readonly Value[]>>[];
}

export const SWEPT_STUDIES = (Object.keys(STUDIES) as StudyName[]).filter((name) => STUDIES[name].sweep);

export function traitsOf(study: StudyName): SweepTraits {
  return STUDIES[study].sweep as SweepTraits;
}

/** The setting or the flag that a name stands for. As in a configuration file, its case and dashes do not matter. */
export function meaningOf(name: string, study: StudyName): string {
  const { flags } = STUDIES[study];
  const known = knownSpelling(name, [...Object.keys(flags), "no-baseline", ...SETTING_NAMES]);
  return flags[known]?.setting ?? known;
}

export function labelOf(value: Value): Label {
  return Array.isArray(value) ? value.join(",") || "none" : value;
}

export function labelsOf(values: Values): Record<string, Label> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, labelOf(value)]));
}

/** Checks the form of a parsed sweep file. Whether its settings exist and fit together is checked point by point. */
export function definitionOf(file: unknown): Definition {
  need(isSection(file), "expected command, base and grid, as in examples/sweep.yaml");
  const { version = FILE_VERSION, command, base, grid, exclude } = file;
  need(
    !(Number(version) > FILE_VERSION),
    `sweep file version ${version} needs a newer chalco; this one reads version ${FILE_VERSION}`,
  );
  need(version === FILE_VERSION, `version must be ${FILE_VERSION}`);
  for (const key of Object.keys(file).filter((key) => !SECTIONS.includes(key) && key !== SCHEMA_KEY)) {
    const near = SECTIONS.find((section) => distance(section, key.toLowerCase()) <= 2);
    throw new InputError(
      `unknown section "${key}"; ${near ? `did you mean "${near}"?` : "settings, traces and seeds go under base or grid"}`,
    );
  }
  const study = SWEPT_STUDIES.find((name) => name === command);
  need(study !== undefined, `command must be ${listChoices(SWEPT_STUDIES)}`);

  const axes = leavesOf(grid, "grid").map(([name, values]) => ({ name, values: axisValues(values, `grid: ${name}`) }));
  need(axes.length > 0, "grid is missing or empty; give it a setting and a list, such as cov: [0.1, 0.2]");
  // An axis overrides the base, under whichever of its names.
  const varied = axes.map(({ name }) => meaningOf(name, study));
  const fixed = leavesOf(base, "base").filter(([name]) => !varied.includes(meaningOf(name, study)));
  fixed.sort(([one], [other]) => (one < other ? -1 : 1));
  return {
    command: study,
    base: Object.fromEntries(fixed.map(([name, value]) => [name, checkValue(value, `base: ${name}`)])),
    grid: axes,
    exclude: exclusions(exclude ?? [], axes),
  };
}

function isRange(value: unknown): value is Record<string, unknown> {
  return isSection(value) && ("from" in value || "to" in value);
}

function leavesOf(section: unknown, place: string): [name: string, value: unknown][] {
  need(isSection(section ?? {}), `${place} must hold settings by name`);
  const leaves = new Map<string, unknown>();
  const walk = (group: object, path: readonly string[]): void => {
    need(path.length < MOST_DEPTH, `${place}: ${path.join(".")} is nested deeper than any setting`);
    for (const [key, value] of Object.entries(group)) {
      const name = [...path, key].join(".");
      if (isSection(value) && !isRange(value) && Object.keys(value).length > 0) {
        walk(value, [...path, key]);
      } else {
        const singular = SEED_OR_TRACE.exec(name)?.[1].toLowerCase() ?? name;
        need(!leaves.has(singular), `${place} has ${singular} twice`);
        leaves.set(singular, value);
      }
    }
  };
  walk(section ?? {}, []);
  return [...leaves];
}

function checkValue(value: unknown, place: string): Value {
  const isLabel = (item: unknown): boolean => ["string", "number", "boolean"].includes(typeof item);
  need(!isRange(value), `${place}: a range stands under grid, in place of the whole list`);
  need(value !== null, `${place} has an empty value`);
  need([value].flat().every(isLabel), `${place}: a value is a number, a name, or a list of them`);
  return value as Value;
}

function axisValues(given: unknown, place: string): Value[] {
  const items = isRange(given) ? expandRange(given, place) : given;
  need(Array.isArray(items), `${place} must be a list of values, or a range; a single value goes under base`);
  need(items.length > 0, `${place} has no values`);
  const values = items.map((item) => checkValue(item, place));
  const seen = new Set<string>();
  for (const label of values.map((value) => String(labelOf(value)))) {
    need(!seen.has(label), `${place} has ${label} twice`);
    seen.add(label);
  }
  return values;
}

function expandRange({ from, to, step = 1, ...others }: Record<string, unknown>, place: string): number[] {
  need(
    typeof from === "number" && typeof to === "number" && typeof step === "number" && Object.keys(others).length === 0,
    `${place}: a range has the numbers from, to and perhaps step, such as { from: 1, to: 10 }`,
  );
  need(from <= to && step > 0, `${place}: a range goes upward, by a step above 0`);
  // The slack and the rounding make 0.1 to 0.3 by 0.1 end at 0.3.
  const length = Math.floor((to - from) / step + 1e-9) + 1;
  need(
    length <= MOST_POINTS,
    `${place}: the range has more values than a sweep has points, ${formatNumber(MOST_POINTS)}`,
  );
  return Array.from({ length }, (_, index) => from + index * step).map((value) =>
    Number.isInteger(value) ? value : Number(value.toPrecision(14)),
  );
}

function exclusions(given: unknown, axes: readonly Axis[]): Definition["exclude"] {
  need(Array.isArray(given), "exclude must be a list, such as [{ sparing: pcd, leveler: start-gap }]");
  return given.map((rule) => {
    const conditions = leavesOf(rule, "an item of exclude").map(([name, wanted]) => {
      const axis = axes.find((each) => each.name === name);
      need(axis !== undefined, `exclude: ${name} is not in the grid`);
      const values = axisValues(Array.isArray(wanted) || isRange(wanted) ? wanted : [wanted], `exclude: ${name}`);
      const labels = new Set(axis.values.map(labelOf));
      for (const label of values.map(labelOf)) need(labels.has(label), `exclude: the grid's ${name} has no ${label}`);
      return [name, values];
    });
    need(conditions.length > 0, "an item of exclude is empty");
    return Object.fromEntries(conditions);
  });
}
