import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { Outputs } from "../../../lab/cli/outputs.js";
import { claimPageFiles } from "../../../lab/cli/page-files.js";
import { renderReport } from "../../../lab/report/render.js";
import { pageOf as lifetimePage } from "../../../lab/studies/lifetime/page.js";
import { lifetimeStudy } from "../../../lab/studies/lifetime/study.js";
import { STUDIES } from "../../../lab/studies/list.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { livesBySpareShare } from "../../../lab/studies/spares/spare-shares.js";
import { sparesStudy } from "../../../lab/studies/spares/study.js";
import { stressStudy } from "../../../lab/studies/stress/study.js";
import { sweep } from "../../../lab/studies/sweep/definition.js";
import { wearStudy } from "../../../lab/studies/wear/study.js";
import { configOf } from "../../support/bench.js";
import { chalco, scratch } from "../../support/cli.js";

const { folder, file } = scratch();
const layers = (settings) => [{ origin: "test", settings }];
const run = (content, baseline = true, name = "trace") =>
  runStudy(configOf({ capacity: "1MiB" }), { traces: [file(name, content)], baseline });
const wear = (content, settings) =>
  wearStudy(configOf({ capacity: "1MiB", ...settings }), { traces: [file("trace", content)] });
const spares = (settings) => sparesStudy(configOf({ spares: { pages: 200, trials: 20, ...settings } }));

async function report(result) {
  const { html, charts } = await renderReport(
    (await { ...STUDIES, sweep }[result.command].page()).pageOf(result),
    result,
    "summary",
    ["words"],
  );
  expect(html).not.toMatch(/NaN|Infinity|undefined|null/);
  return { html, ...Object.fromEntries(charts.map(({ name, svg }) => [name, svg])) };
}

// Vega complains on the console, and draws on regardless.
beforeEach(() => {
  for (const level of ["warn", "error"]) vi.spyOn(console, level).mockClear();
});
afterEach(() => expect([...console.warn.mock.calls, ...console.error.mock.calls]).toEqual([]));

test("each cause's bar is as long as its cycles", async () => {
  const result = await run("0x0 R\n0x40 R\n", false);
  const page = await report(result);
  const widths = [...page["latency-by-cause"].matchAll(/<path d="M0,[\d.]+h([\d.]+)v[^>]*#0072b2/g)].map(
    ([, width]) => +width,
  );
  const cycles = Object.values(result.breakdown.read)
    .filter(Boolean)
    .sort((one, other) => other - one);
  expect(widths).toHaveLength(cycles.length);
  for (const [at, width] of widths.entries()) expect(width / widths[0]).toBeCloseTo(cycles[at] / cycles[0], 3);
  expect(page.html).not.toMatch(/Mean write|Slowdown/);
});

test("the wear map has a grey cell for each page that was never written", async () => {
  const page = await report(await wear("0x0 W\n0x0 W\n0x5000 W\n", { leveler: "none" }));
  expect(page["wear-map"].match(/fill="#d9dcdf"/g)).toHaveLength(256 - 2);
  expect(page.html).toContain("There was only one pass");
});

test("a wear page has the predictions only under an OS with no leveler", async () => {
  const settings = { leveler: "none", wear: { passes: 5, sample: 0.5, skip: 9 } };
  const paged = await report(await wear("0x0 W\n", { ...settings, "os.model": "linux" }));
  expect(paged["years-against-passes"]).toContain(">convolved<");
  expect(paged["line-write-profile"]).toMatch(/>sample<.*>window</);
  expect((await report(await wear("0x0 W\n", settings)))["years-against-passes"]).not.toContain("convolved");
  const leveled = await report(await wear("0x0 W\n", { ...settings, "os.model": "linux", leveler: "start-gap" }));
  expect(leveled["years-against-passes"]).not.toContain("convolved");
  expect(paged.html).toMatch(/Life, at least.*<p>Until the worst line.*is a lower bound.*chalco lifetime/s);
});

test("the capacity chart has a line for each scheme, which ends at its lifetime", async () => {
  const result = await lifetimeStudy(
    layers({ scheme: "fail-stop", lifetime: { method: "model", compare: ["ecp"] } }),
    {},
  );
  const { capacity } = await report(result);
  const ends = [...capacity.matchAll(/L([\d.]+),300"/g)].map(([, x]) => +x);
  expect(ends).toHaveLength(2);
  const [from, to] = lifetimePage(result).body[0].spec.layer[0].encoding.x.scale.domain;
  for (const [index, { end }] of result.schemes.entries())
    expect(ends[index]).toBeCloseTo((640 * (end.writes - from)) / (to - from), 1);
});

test("the user's point lies at K/N and N/M", async () => {
  const { regions } = await report(spares({ distribution: "bimodal", count: 40, weakPages: 60 }));
  // The plot is 640 by 300, for K/N up to 3 and N/M up to a half.
  expect(regions).toContain(`transform="translate(${(640 * 1.5) / 3},${300 - (300 * 0.2) / 0.5})"`);
});

test.each([
  [{ distribution: "constant" }, "life ÷ PCD"],
  [{ distribution: "bimodal", count: 0, weakPages: 5 }, "off the scale: no spares"],
  [{ distribution: "bimodal", count: 0, weakPages: 0 }, ">your memory<"],
  [{ distribution: "bimodal", count: 199, weakPages: 200 }, "life ÷ PCD"],
  [{ distribution: "linear", pages: 2, count: 1 }, "life ÷ PCD"],
])("the regions are drawn for %j", async (settings, text) => {
  expect((await report(spares(settings))).regions).toContain(text);
});

test("the lives against the share of spares follow the constant model", () => {
  const lives = livesBySpareShare(spares({ distribution: "constant", highEndurance: 10 }).memory, 0.4, 1);
  expect([lives[0].share, lives.at(-1).share]).toEqual([0, 0.4]);
  for (const { share, ps, pcd } of lives) expect([ps, pcd]).toEqual([expect.closeTo(2000 * (1 - share)), 2000]);
});

test("a stress page counts transitions by machine, and says when a run failed", async () => {
  const result = await stressStudy(layers({ scheme: "secded", stress: { runs: 1, accesses: 200 } }), {});
  const { machines, missed, total } = result.transitions;
  expect(machines.reduce((sum, machine) => sum + machine.total, 0)).toBe(total);
  const page = await report(result);
  for (const machine of machines) {
    const covered = machine.total - missed.filter((name) => name.startsWith(`${machine.name}:`)).length;
    expect(page["transition-coverage"]).toContain(`${machine.name} (${covered} of ${machine.total})`);
  }
  expect(page.html).toContain("every promise was kept");
  const failed = { ...result, lostWrites: 1, failures: [{ seed: 7, kind: "lostWrites", message: "a <b> was lost" }] };
  expect((await report(failed)).html).toMatch(/broke a promise.*seed 7 failed: a &lt;b&gt; was lost/s);
  const scenario = { settings: result.config, accesses: [{ read: 64 }], faults: [{ fault: "dead-line", address: 64 }] };
  const shrunk = { message: "it is gone", scenario, command: "chalco stress --faults f.yaml" };
  expect((await report({ ...failed, shrunk })).html).toMatch(
    /seed 7 failed.*dead-line, address 0x40\n {2}read 0x40\nThen: it is gone\nReplay it with: chalco stress --faults f.yaml.*<figure/s,
  );
});

test("a sweep's page draws the points that have a result, and names those that failed", async () => {
  const label = "</text><script>\u0001";
  const points = [
    { point: 1, settings: { trace: label }, status: "done", fields: { normalizedLifetime: 0.25 } },
    { point: 2, settings: { trace: "b" }, status: "error", message: "no <file>", fields: {} },
    { point: 3, settings: { trace: "c" }, status: "pending", fields: {} },
  ];
  const sweep = {
    ...{ command: "sweep", study: "lifetime", config: configOf({}), points, means: [] },
    axes: [{ name: "trace", values: [label, "b", "c"] }],
    counts: { points: 3, done: 1, checkFailed: 0, errors: 1, pending: 1 },
  };
  const { html, ...charts } = await report(sweep);
  expect(Object.keys(charts)).toEqual(["normalizedLifetime"]);
  expect(charts.normalizedLifetime.match(/>trace = [^<]*/g)).toEqual([">trace = &lt;/text&gt;&lt;script&gt;\uFFFD"]);
  expect(html).toContain("Point 2 (trace = b) failed: no &lt;file&gt;");
  expect(Object.keys(await report({ ...sweep, points: points.slice(1) }))).toEqual(["html"]);
});

test("users' text stays text", async () => {
  const name = `<img src=x onerror='a()'>&amp;"\u0001`;
  const result = await run("0x0 W\n", true, name);
  const { html } = await renderReport(
    (await STUDIES[result.command].page()).pageOf(result),
    { ...result, config: { ...result.config, firmware: [name] }, warnings: [name] },
    name,
    [name],
  );
  expect(html).not.toContain("<img");
  expect(html).not.toContain("\u0001");
  // The title, the subject, the warning, the summary, the command and the configuration.
  expect(html.match(/&lt;img src=x onerror=/g)).toHaveLength(6);
});

describe("the files", () => {
  async function claim({ inputs = [], out, ...paths }) {
    const outputs = new Outputs(inputs);
    if (out) outputs.claimFolder("--out", out);
    return claimPageFiles(outputs, paths);
  }
  const trace = file("kept.trace", "0x0 W\n");

  test.each([
    [{ html: join(folder, "absent/page.html") }, "no such file or directory"],
    [{ html: folder }, "it is a directory"],
    [{ html: "--json" }, "--html needs the name of a file"],
    [{ html: trace, inputs: [trace] }, "it is an input"],
    [{ html: trace }, "it is a trace"],
    [{ html: file("notes.txt", "Dear reader,\n") }, "it exists and is not a page"],
    [{ html: "same", out: "./same" }, "another flag writes there too"],
    [{ svg: trace }, "not a directory"],
    [{ svg: join(trace, "below") }, "not a directory"],
    [{ svg: "" }, "--svg needs the name of a folder"],
  ])("%j is refused at once", async (paths, message) => {
    await expect(claim(paths)).rejects.toThrow(message);
    expect(readFileSync(trace, "utf8")).toBe("0x0 W\n");
  });

  test("a page may go into a folder that the command has yet to make", async () => {
    const out = join(folder, "later");
    const write = await claim({ html: join(out, "page.html"), out });
    expect(existsSync(out)).toBe(false);
    await write({ html: "page", charts: [] });
    expect(readFileSync(join(out, "page.html"), "utf8")).toBe("page");
  });

  test("a study that fails leaves nothing behind", () => {
    const out = join(folder, "failed");
    mkdirSync(out);
    const { status } = chalco(["run", "-", "--html", join(out, "p.html"), "--svg", join(out, "svg")], { input: "?" });
    expect([status, readdirSync(out)]).toEqual([2, []]);
  });

  test("the command writes the page, with its words and its configuration, and the same charts as files", () => {
    const out = join(folder, "it's");
    const args = ["spares", "--distribution", "constant", "--json", "--html", join(out, "p.html"), "--svg", out];
    const { status, stdout, stderr } = chalco(args);
    expect([status, stderr, readdirSync(out)]).toEqual([0, "", ["life-against-spares.svg", "p.html", "regions.svg"]]);
    const html = readFileSync(join(out, "p.html"), "utf8");
    expect(html).toContain(readFileSync(join(out, "regions.svg"), "utf8").trim());
    expect(html.replaceAll("&#39;", "'")).toContain(`--svg '${folder}/it'\\''s'<`);
    const [, blocks] = html.match(/<div class="config">(.*)<\/div>/s);
    expect(parse(blocks.replace(/<\/?pre>/g, "").replaceAll(/&(quot|#34);/g, '"'))).toEqual(JSON.parse(stdout).config);
  });
});
