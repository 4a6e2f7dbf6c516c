import { stringify } from "yaml";
import { html, Markup } from "./markup.js";
import type { Chart, Page } from "./page.js";
import { quoteForShell } from "./shell.js";
import { STYLESHEET } from "./style.js";
import { drawChart } from "./svg.js";

export interface Report {
  readonly html: string;
  readonly charts: readonly { readonly name: string; readonly svg: string }[];
}

/** Even if some text did get through as markup, it could neither run nor fetch anything. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'";

/** `words` are the command's arguments. The same result and words give the same bytes. */
export async function renderReport(
  page: Page,
  result: object,
  summary: string,
  words: readonly string[],
): Promise<Report> {
  const { command, config, warnings = [] } = result as { command: string; config: object; warnings?: string[] };
  const charts: { name: string; svg: string }[] = [];
  const body: Markup[] = [];
  for (const part of page.body) {
    if (part instanceof Markup) {
      body.push(part);
    } else {
      const svg = await drawChart(part);
      charts.push({ name: part.name, svg });
      body.push(figure(part, svg));
    }
  }
  const document = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>chalco ${command}: ${page.subject}</title>
<style>${new Markup(STYLESHEET)}</style>
</head>
<body>
<main>
<h1>${page.title}</h1>
<p class="subject">${page.subject}</p>
<dl class="headlines">
${page.headlines.map(([label, value, unit]) => html`<div><dt>${label}</dt><dd><b>${value}</b>${unit}</dd></div>\n`)}</dl>
${[...(page.alerts ?? []), ...warnings].map((text) => html`<p class="alert">${text}</p>\n`)}
${body}
${page.omitsSummary ? undefined : html`<h2>All figures</h2>\n<pre id="summary">\n${summary}</pre>`}
<h2>Command</h2>
<pre id="command">${["chalco", ...words].map(quoteForShell).join(" ")}</pre>
<h2>Configuration</h2>
<p class="note">${page.configNote ?? "Every setting, as --config reads it."} Sizes are in bytes.</p>
<div class="config">${configBlocks(config)}</div>
</main>
</body>
</html>
`;
  return { html: document.source, charts };
}

function figure({ name, caption }: Chart, svg: string): Markup {
  return html`<figure id="${name}"><div>${new Markup(svg)}</div>
${caption && html`<figcaption>${caption}</figcaption>`}</figure>\n`;
}

/** A block for each setting or group, single settings first, so that no column breaks a group. */
function configBlocks(config: object): Markup[] {
  const blocks = Object.entries(config).map(([name, value]) => stringify({ [name]: value }, { lineWidth: 0 }));
  const isGroup = (block: string): number => Number(block.trimEnd().includes("\n"));
  return blocks.sort((one, other) => isGroup(one) - isGroup(other)).map((block) => html`<pre>${block}</pre>`);
}
