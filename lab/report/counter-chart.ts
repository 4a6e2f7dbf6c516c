import type { Chart } from "./page.js";
import { type Bar, markPlot } from "./plots.js";

/** Counters that stayed at zero are left to the summary, so that the others can have a logarithmic axis. */
export function counterChart(counts: readonly Bar[], caption: string): Chart[] {
  const marks = counts.filter(({ value }) => value !== 0);
  if (marks.length === 0) return [];
  return [{ name: "counters", title: "Counters", caption, spec: markPlot(marks, "Total (count)") }];
}
