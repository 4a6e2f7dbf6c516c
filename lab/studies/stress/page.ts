import { formatCount, formatNumber } from "../../base/units.js";
import { html } from "../../report/markup.js";
import type { Chart, Page } from "../../report/page.js";
import { stackedBarPlot } from "../../report/plots.js";
import { BLUE, ORANGE } from "../../report/style.js";
import type { StressResult } from "./study.js";
import { countFailedRuns, describeFailure, describeSeeds, describeShrunk } from "./wording.js";

const PROMISES = { mustSurvive: "must survive", mustReport: "must report", cannotSee: "cannot see" } as const;

export function pageOf(result: StressResult): Page {
  const { runs, shrunk, operations, powerCuts, silentCorruptions, lostWrites, transitions, failures } = result;
  const failedRuns = countFailedRuns(result);
  return {
    title: failedRuns === 0 ? "Stress: every promise was kept" : "Stress: the controller broke a promise",
    subject: `${formatCount(runs, "run")}, with ${describeSeeds(result)}; ${formatNumber(operations)} operations, ${formatNumber(powerCuts)} power cuts`,
    headlines: [
      ["Failed runs", formatNumber(failedRuns), `of ${formatNumber(runs)}`],
      ["Silent corruptions", formatNumber(silentCorruptions), "inside the promises"],
      ["Lost writes", formatNumber(lostWrites), "inside the promises"],
      [
        "Cuts with writes in flight",
        formatNumber(result.cutsWithWritesInFlight),
        `in ${formatCount(result.timedRuns, "timed run")}`,
      ],
      ["Transitions covered", formatNumber(transitions.covered), `of ${formatNumber(transitions.total)}`],
    ],
    alerts: failures.length > 0 ? [describeFailure(result)] : [],
    body: [
      ...(shrunk ? [html`<pre id="failure">\n${describeShrunk(shrunk)}</pre>`] : []),
      ...coverage(result),
      ...faults(result),
    ],
    configNote: "The first run's settings. Each run draws those that were not given.",
  };
}

function coverage({ transitions: { machines, missed } }: StressResult): Chart[] {
  if (machines.length === 0) return [];
  const parts = machines.flatMap(({ name, covered, total }) => {
    const label = `${name} (${covered} of ${total})`;
    return [
      { label, series: "covered", value: covered },
      { label, series: "missed", value: total - covered },
    ];
  });
  const chart = {
    name: "transition-coverage",
    title: "Transition coverage",
    caption: `The rows of each state machine's table that some run took.${missed.length > 0 ? " The missed ones are named below." : ""}`,
    spec: stackedBarPlot(parts, "Transitions (count)", [BLUE, ORANGE]),
  };
  return [chart];
}

function faults(result: StressResult): Chart[] {
  const parts = Object.entries(result.faults).flatMap(([label, counts]) =>
    Object.entries(counts).map(([promise, value]) => ({
      label,
      series: PROMISES[promise as keyof typeof PROMISES],
      value,
    })),
  );
  if (parts.every(({ value }) => value === 0)) return [];
  const chart = {
    name: "faults",
    title: "Faults injected",
    caption: "By kind, and by what the scheme under test promises about each.",
    spec: stackedBarPlot(parts, "Faults (count)"),
  };
  return [chart];
}
