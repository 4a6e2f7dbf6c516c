import { formatNumber } from "../../base/units.js";
import { html, type Markup } from "../../report/markup.js";
import type { Chart, Page } from "../../report/page.js";
import { markPlot } from "../../report/plots.js";
import { type Claim, labelled, VERDICTS, type Verdict } from "./claim.js";
import { describeTrace, type ReproduceResult } from "./task.js";

/** With fewer, the claim's own words say it all. */
const LEAST_CHARTED_POINTS = 3;

export function pageOf(result: ReproduceResult): Page {
  const { papers, tested, foregone, traces, seed } = result;
  const ofAll = `of ${formatNumber(papers.flatMap(({ claims }) => claims).length)} claims`;
  return {
    title: "The papers' claims beside our results",
    subject: `${traces.length === 1 ? traces[0].name : `${traces.length} traces`} and built-in workloads; seed ${seed}`,
    headlines: [
      ["Hold", formatNumber(tested.holds), ofAll],
      ["Differ", formatNumber(tested.differs), ofAll],
      ["Cannot be checked", formatNumber(tested.unchecked), ofAll],
      ["Only arithmetic", formatNumber(foregone.holds + foregone.differs), ofAll],
    ],
    body: [
      overview(result),
      ...papers.flatMap(({ name, subject, claims }) => [
        html`<h2>${subject}</h2>\n`,
        ...claims.flatMap((claim) => [
          card(claim),
          ...(claim.points.length < LEAST_CHARTED_POINTS ? [] : [chart(name, claim)]),
        ]),
      ]),
      inputs(result),
    ],
    omitsSummary: true,
    configNote: "The defaults from which each study starts; its method says what it changes.",
  };
}

function overview({ papers }: ReproduceResult): Markup {
  const row = (claim: Claim): Markup =>
    html`<tr><td>${badge(claim.verdict)}</td><td>${claim.statement}</td><td>${claim.paper}</td><td>${labelled(claim)}</td></tr>\n`;
  const groups = papers.map(
    ({ subject, claims }) =>
      html`<tr><th colspan="2">${subject}</th><th>Paper</th><th>Here</th></tr>\n${claims.map(row)}`,
  );
  return html`<div class="wide"><table>\n${groups}</table></div>\n`;
}

function badge(verdict: Verdict): Markup {
  return html`<span class="badge ${verdict}">${VERDICTS[verdict]}</span>`;
}

function card({ verdict, statement, paper, measured, reason, rule, method, foregone }: Claim): Markup {
  const rows = Object.entries({ Paper: paper, Here: measured, Why: reason, Rule: rule, Method: method });
  if (foregone) rows.push(["No test", foregone]);
  return html`<section class="claim ${verdict}"><h3>${badge(verdict)} ${statement}</h3>
<dl>${rows.map(([label, text]) => html`<dt>${label}</dt><dd>${text}</dd>`)}</dl></section>\n`;
}

function inputs({ traces, skipped }: ReproduceResult): Markup {
  const items = [
    ...traces.map((trace) => `${trace.name}: ${describeTrace(trace)}`),
    ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`),
  ];
  return html`<h2>Traces</h2>\n<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>\n`;
}

function chart(paperName: string, { id, quantity, points }: Claim): Chart {
  return { name: `${paperName}-${id}`, title: quantity.replace(/ \([^)]*\)$/, ""), spec: markPlot(points, quantity) };
}
