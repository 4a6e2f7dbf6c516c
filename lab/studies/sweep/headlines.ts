import { ownCounters } from "../../rig/counters.js";
import type { HeadlineField } from "../definition.js";
import { traitsOf } from "./grid-definition.js";
import type { SweepPoint, SweepResult } from "./result.js";

const COUNTERS = "counters.";

/** More would not fit beside the others in a summary. The tables have them all. */
const MOST_COUNTERS = 4;

/** What a sweep's summary and page show: the study's usual fields, and the first of the stages' own counters. */
export function headlinesOf({ study, points }: SweepResult): HeadlineField[] {
  const usual = traitsOf(study).headlines.filter(
    ({ field, mayRepeat }) => !mayRepeat || points.some(({ fields }) => fields[field] !== fields[mayRepeat]),
  );
  const names = [...new Set(points.flatMap(ownCountersOf))].slice(0, MOST_COUNTERS);
  return [
    ...usual,
    ...names.map((name, index) => ({
      field: COUNTERS + name,
      label: `${name} (count)`,
      chartName: `counter-${index + 1}`,
    })),
  ];
}

function ownCountersOf({ fields }: SweepPoint): string[] {
  const counters = Object.entries(fields).filter(([field]) => field.startsWith(COUNTERS));
  return ownCounters(Object.fromEntries(counters.map(([field, count]) => [field.slice(COUNTERS.length), count])));
}
