import { existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chalco, scratch } from "../support/cli.js";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find(existsSync);
if (!executablePath) console.log("skipped: there is no chromium on PATH to load the pages");

const OFFLINE = "gpu quic background-networking component-update sync".split(" ").map((name) => `--disable-${name}`);
const SLOW_MILLISECONDS = 240_000;

const { folder, file } = scratch();
/** Markup, quotes, a path into a field, and an expression of Vega's. */
const ODD = `<img src=x>&lt;"'\\a.b[0]'+datum`;
const oddTrace = file(ODD, "0x0 W\n0x40 R\n");
const plainTrace = file("plain", "0x0 W\n0x0 W\n");
const sweep = (name, definition) => [
  "sweep",
  file(`${name}.json`, JSON.stringify(definition)),
  "--out",
  join(folder, `${name}-out`),
];
const spares = (grid) => ({ command: "spares", base: { pages: 100, trials: 5 }, grid });

const PAGES = {
  run: [["run", "examples/bzip2.trace.gz", "--aged", "average", "--capacity", "64MiB"], "Distribution of latency"],
  "odd-run": [["run", oddTrace, "--no-baseline"], "Latency by cause"],
  wear: [
    ["wear", "examples/bzip2.trace.gz", "--os=linux", "--capacity=4MiB", "--passes=5", "--sample=0.1"],
    "Wear map",
  ],
  "odd-wear": [["wear", oddTrace], "Years against passes"],
  lifetime: [["lifetime", "--method=model", "--scheme=drm,ecp,repram-dim1"], "Capacity against writes"],
  "trace-lifetime": [
    [
      "lifetime",
      "examples/bzip2.trace.gz",
      "--leveler=none,start-gap",
      "--scheme=secded",
      "--set=lifetime.writeBudget=1e6",
    ],
    "What limits the life",
  ],
  "odd-lifetime": [
    ["lifetime", "--capacity=256KiB", "--distribution=constant", "--scheme=fail-stop"],
    "Pages by level",
  ],
  spares: [["spares", "--distribution=bimodal", "--pages=2000", "--spares=200", "--weak=210"], "your memory"],
  stress: [["stress", "--runs=2"], "Transition coverage"],
  reproduce: [["reproduce", "--paper=sparing"], "Linear, 1 to 10"],
  "sweep-lines": [sweep("lines", spares({ spares: [2, 5, 9], cov: [0.1], seed: [1, 2] })), "PS life by spares"],
  "sweep-spreads": [
    sweep("spreads", spares({ spares: [1, 2, 3, 4, 5, 6, 7, 8], high: [9, 8, 7, 6, 5, 4, 3, 2] })),
    "high = 2",
  ],
  "odd-sweep": [sweep("rows", { command: "wear", base: { capacity: "1MiB" }, grid: { trace: [ODD, "plain"] } }), ODD],
  "odd-sweep-lines": [
    sweep("legend", {
      command: "wear",
      base: { capacity: "1MiB" },
      grid: { trace: [ODD, plainTrace], passes: [1, 2] },
    }),
    ODD,
  ],
};

/** Runs in the browser. */
function inspect() {
  const textsIn = (svg) => [...svg.querySelectorAll("text")].filter((text) => text.getAttribute("opacity") !== "0");
  const isClipped = (text) => {
    const [inner, outer] = [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
    const margins = [
      inner.left - outer.left,
      outer.right - inner.right,
      inner.top - outer.top,
      outer.bottom - inner.bottom,
    ];
    return inner.width > 0 && Math.min(...margins) < -1;
  };
  const charts = [...document.querySelectorAll("svg")];
  return {
    charts: charts.length,
    chartText: charts
      .flatMap(textsIn)
      .map((text) => text.textContent)
      .join("\n"),
    clipped: charts
      .flatMap(textsIn)
      .filter(isClipped)
      .map((text) => text.textContent),
    axisTitles: [...document.querySelectorAll(".role-axis-title text")].map((text) => text.textContent),
    foreign: document.querySelectorAll("script, img, [src], [href]").length,
    overflow: document.documentElement.scrollWidth - innerWidth,
    text: document.body.querySelector("main").textContent,
  };
}

describe.skipIf(!executablePath)("in Chromium", () => {
  let browser = null;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: OFFLINE, timeout: SLOW_MILLISECONDS });
  }, SLOW_MILLISECONDS);
  afterAll(() => browser?.close(), SLOW_MILLISECONDS);

  test.each(Object.keys(PAGES))("the page of %s stands alone, and nothing on it is clipped", async (name) => {
    const [args, inChart] = PAGES[name];
    const [html, svg] = [join(folder, `${name}.html`), join(folder, name)];
    const { status, stderr } = chalco([...args, "--html", html, "--svg", svg]);
    expect([status, stderr.split("\n").filter((line) => line && !line.startsWith("chalco: "))]).toEqual([0, []]);

    const page = await browser.newPage({ offline: true });
    const events = [];
    page.on("request", (request) => events.push(request.url()));
    page.on("console", (message) => events.push(message.text()));
    await page.goto(pathToFileURL(html).href, { timeout: SLOW_MILLISECONDS });
    const seen = await page.evaluate(inspect);
    expect(events).toEqual([pathToFileURL(html).href]);
    expect(seen).toMatchObject({ charts: readdirSync(svg).length, clipped: [], foreign: 0, overflow: 0 });
    expect(seen.chartText).toContain(inChart);
    expect(seen.axisTitles.filter((title) => !/\(.+\)$/.test(title))).toEqual([]);
    expect(seen.text).toContain(`chalco ${args[0]}`);
    expect(seen.text).toMatch(/meanEndurance: \d+/);
    expect(seen.text).not.toMatch(/NaN|undefined|Infinity/);
    if (args.includes(oddTrace)) expect(seen.text).toContain(ODD);

    const files = readdirSync(svg).map((chart) => readFileSync(join(svg, chart), "utf8"));
    const faults = (texts) =>
      texts.map(
        (text) => new DOMParser().parseFromString(text, "image/svg+xml").querySelectorAll("parsererror, img").length,
      );
    expect(await page.evaluate(faults, files)).toEqual(files.map(() => 0));
    await page.setViewportSize({ width: 380, height: 700 });
    expect((await page.evaluate(inspect)).overflow).toBe(0);
    await page.close();
  });
});
