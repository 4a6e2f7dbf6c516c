import { ownCounters } from "../../rig/counters.js";
import type { StudyName, SweepPoint, SweepResult } from "./result.js";

export interface HeadlineField {
  readonly field: string;
  readonly label: string;
  /** It is left out if it equals this field at every point. */
  readonly mayRepeat?: string;
  /** Its chart's file, for a field whose name is a user's text. */
  readonly chartName?: string;
}

const COUNTERS = "counters.";

/** More would not fit beside the others in a summary. The tables have them all. */
const MOST_COUNTERS = 4;

/** The fields that a study is usually compared by, the foremost first. A point need not have them all. */
export const HEADLINES: Record<StudyName, readonly HeadlineField[]> = {
  run: [
    { field: "latency.read.meanCycles", label: "Mean read (cycles)" },
    { field: "latency.write.meanCycles", label: "Mean write (cycles)" },
    { field: "overhead.slowdownPercent", label: "Slowdown (%)" },
  ],
  wear: [
    { field: "years.simulated", label: "Life (years)" },
    { field: "wear.maxLineWrites", label: "Worst line (writes)" },
    { field: "wear.writeAmplification", label: "Write amplification (×)" },
  ],
  lifetime: [
    { field: "normalizedLifetime", label: "Lifetime (share of ideal)" },
    {
      field: "lifeTo90Percent.normalizedWrites",
      label: "Life to 90% (share of ideal)",
      mayRepeat: "normalizedLifetime",
    },
    {
      field: "lifeTo50Percent.normalizedWrites",
      label: "Life to 50% (share of ideal)",
      mayRepeat: "normalizedLifetime",
    },
    { field: "gainOverFailStop", label: "Gain over fail-stop (×)" },
    { field: "end.years", label: "Life (years)" },
  ],
  spares: [
    { field: "ps.writes", label: "PS life (page writes)" },
    { field: "pcd.writes", label: "PCD life (page writes)" },
    { field: "probabilityPsWins", label: "PS wins (probability)" },
  ],
  stress: [
    { field: "powerCuts", label: "Power cuts" },
    { field: "silentCorruptions", label: "Silent corruptions" },
    { field: "lostWrites", label: "Lost writes" },
    { field: "transitions.covered", label: "Transitions covered" },
  ],
};

/** What a sweep's summary and page show: the study's usual fields, and the first of the stages' own counters. */
export function headlinesOf({ study, points }: SweepResult): HeadlineField[] {
  const usual = HEADLINES[study].filter(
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
