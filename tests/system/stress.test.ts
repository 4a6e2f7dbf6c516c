import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { readScenario, writeScenario } from "../../lab/rig/faults/scenario-text.js";
import { Campaign } from "../../lab/studies/stress/campaign.js";
import { stressStudy } from "../../lab/studies/stress/study.js";
import { BROKEN_FIRMWARES, SUBTLE_MISTAKES } from "../support/broken-firmwares.js";
import { chalco, scratch } from "../support/cli.js";

const { folder, file } = scratch();
const campaign = (settings, scenario) => stressStudy([{ origin: "test", settings }], { scenario });

function replay(text) {
  const scenario = readScenario(text, "scenario");
  return campaign(scenario.settings, scenario);
}

afterEach(() => vi.restoreAllMocks());

test("a seeded campaign loses nothing inside the promises, and covers the machines", () => {
  const { status, stdout } = chalco(["stress", "--runs", "300", "--json", "--out", join(folder, "unused.yaml")]);
  const result = JSON.parse(stdout);
  expect([status, result.runs, result.failures]).toEqual([0, 300, []]);
  expect(result.transitions.covered / result.transitions.total).toBeGreaterThan(0.93);
  expect(result.transitions.missed.length).toBe(result.transitions.total - result.transitions.covered);
  for (const [kind, { mustSurvive }] of Object.entries(result.faults)) expect(mustSurvive, kind).toBeGreaterThan(0);
  expect(result.pageSizes).toEqual(expect.arrayContaining([64, 4096, 65536]));
  expect(Object.keys(result.drawn.aged)).toEqual(["50%", "90%", "average", "fresh", "stress"]);
  expect(result.defaultGeometryRuns).toBeGreaterThan(0);
  expect(result.excusedShare).toBeLessThan(0.04);
  expect(Math.min(result.powerCuts, result.exposure.reportedReads, result.exposure.wrongReads)).toBeGreaterThan(0);
});

test("a run depends on its own seed alone", async () => {
  const operations = async (seed, runs) => (await campaign({ seed, stress: { runs, accesses: 500 } })).operations;
  expect(await operations(7, 2)).toBe((await operations(7, 1)) + (await operations(8, 1)));
});

test.each(Object.entries(BROKEN_FIRMWARES))("it is caught and shrunk if %s", async (_, [breakIt, settings]) => {
  breakIt();
  let result = { failures: [] };
  for (let seed = 0; result.failures.length === 0 && seed < 400; seed++) {
    result = await campaign({ ...settings, seed, stress: { runs: 1, accesses: 1000, timedShare: 0 } });
  }
  const { scenario } = result.shrunk;
  expect(scenario.accesses.length + scenario.faults.length).toBeLessThan(60);

  const text = writeScenario(scenario, "a comment");
  expect((await replay(text)).failures).toMatchObject([{ message: result.shrunk.message }]);
  vi.restoreAllMocks();
  expect((await replay(text)).failures).toEqual([]);
});

test.each(Object.entries(SUBTLE_MISTAKES))("the default campaign notices if %s", (_, breakIt) => {
  breakIt();
  const standard = new Campaign([], undefined);
  const seeds = Array.from({ length: standard.given.stress.runs }, (_, run) => standard.seedOf(run));
  const seed = seeds.find((each) => standard.run(each).failure);
  expect(seed).toBeDefined();
  vi.restoreAllMocks();
  expect(standard.run(seed).failure).toBeUndefined();
});

describe("threads", () => {
  const short = (...flags) => chalco(["stress", "--set=stress.accesses=300", "--json", ...flags]);
  const FORGETFUL = `import { defineLeveler } from "chalco/firmware";
    export default defineLeveler({ name: "mine", create: (_, frames) => ({ boot() {}, read: frames.read,
      write(page, line, from) { BODY; return frames.write(page, line, from); } }) });`;
  const leveler = (name, body) => `--firmware=${file(name, FORGETFUL.replace("BODY", body))}`;

  test.each([
    ["a campaign that passes", 0, () => []],
    ["a scenario", 0, () => ["--faults", file("s.yaml", "version: 1\nfaults: [{ fault: dead-line, address: 64 }]")]],
    ["a stage that fails", 1, () => [leveler("a.mjs", "if (page === 20) return 0"), "--out", join(folder, "a.yaml")]],
    ["settings that clash", 2, () => ["--sparing=pcd", "--leveler=start-gap"]],
  ])("change no byte of %s", (_, expected, flags) => {
    const [one, three] = [1, 3].map((workers) => {
      const { status, stdout, stderr } = short("--runs=60", `--workers=${workers}`, ...flags());
      return { status, stdout, stderr };
    });
    expect(three).toEqual(one);
    expect(one.status).toBe(expected);
  });

  test("are stopped in a loop that makes no HAL call", () => {
    const { status, stderr } = short("--runs=40", "--workers=2", leveler("b.mjs", "for (;;);"));
    expect([status, stderr]).toEqual([1, expect.stringContaining("the firmware halted")]);
  });

  test("run for a time, and name seeds that give the same result", () => {
    const timed = JSON.parse(short("--minutes=0.03", "--seed=5", "--workers=2").stdout);
    expect(timed.seeds).toEqual({ first: 5, last: 4 + timed.runs });
    const counted = JSON.parse(short(`--runs=${timed.runs}`, "--seed=5", "--workers=1").stdout);
    expect({ ...counted, config: undefined }).toEqual({ ...timed, config: undefined });
    expect(JSON.parse(short("--minutes=60", "--runs=3").stdout).runs).toBe(3);
  });
});

describe("a flip is classed by what the scheme can do about it", () => {
  const AGED = "scheme: repram-dim2, aged: stress";

  test.each([
    ["scheme: secded", "[0]", "mustSurvive", { reportedReads: 0, wrongReads: 0 }],
    ["scheme: secded", "[0, 1]", "mustReport", { reportedReads: 1, wrongReads: 0 }],
    ["scheme: ecp", "[0]", "cannotSee", { reportedReads: 0, wrongReads: 1 }],
    [AGED, "[0]", "mustReport", { reportedReads: 2, wrongReads: 0 }],
    [`${AGED}, repram.groupReads: on-fault`, "[0]", "cannotSee", expect.anything()],
  ])("%s, bits %s", async (settings, bits, promise, exposure) => {
    const result = await replay(
      `{ version: 1, settings: { capacity: 8KiB, leveler: none, ${settings} }, accesses: [{ write: 0, data: 1 }], faults: [{ at: 1, fault: flip, address: 0, bit: ${bits} }] }`,
    );
    expect(result).toMatchObject({ failures: [], faults: { flip: { [promise]: 1 } }, exposure });
  });
});

test("a scenario's faults take the place of random ones, on devices that have room for them", async () => {
  const scenario = readScenario("version: 1\nfaults: [{ at: 300, fault: dead-line, address: 0x8000 }]", "scenario");
  const { faults, powerCuts, failures } = await campaign({ stress: { runs: 5, accesses: 100 } }, scenario);
  expect([faults["dead-line"].mustSurvive + faults["dead-line"].cannotSee, powerCuts, failures]).toEqual([5, 0, []]);
});

test("a second flip may fall on the retry, which is no failure of the controller's", async () => {
  const flip = "{ at: 1, fault: read-flip, address: 0, bit: [1, 2] }";
  const steps = `accesses: [{ write: 0, data: 1 }, { read: 0 }], faults: [${flip}, ${flip}]`;
  const result = await replay(`{ version: 1, settings: { scheme: secded }, ${steps} }`);
  expect([result.failures, result.exposure.reportedReads]).toEqual([[], 1]);
});

test.each([
  { "pcm.pageSize": 4096 },
  { "leveling.chunkSize": 4096 },
  { "leveling.segmentSize": "16KiB" },
  { capacity: 512 },
])("the drawn sizes suit %j", async (settings) => {
  expect(await campaign({ ...settings, stress: { runs: 4, accesses: 200 } })).toMatchObject({ runs: 4, failures: [] });
});

test("a scripted fault that cannot happen is never passed over in silence", async () => {
  const withFault = (fault, settings) => campaign(settings, readScenario(`version: 1\nfaults: [${fault}]`, "s"));
  await expect(withFault("{ fault: dead-page, page: 3000 }", {})).rejects.toThrow("s, line 2: faults[0].page");
  await expect(withFault("{ at: 1e9, fault: power-cut }", {})).rejects.toThrow(
    "faults[0].at: a stress run has at most",
  );
  const wornOut = { scheme: "secded", "cells.meanEndurance": 5, "stress.runs": 2 };
  expect((await withFault("{ at: 50000, fault: power-cut }", wornOut)).warnings.join()).toContain("2 scripted faults");
});

test("the command exits with 1 on a failure, and names its seed and a file that replays it", () => {
  // The same command, with the journal taken out before it starts. A worker would have a bundle of its own.
  const patch = file(
    "patch.mjs",
    `import { WriteJournal } from ${JSON.stringify(new URL("../../dist/firmware/protection/write-journal.js", import.meta.url))}; WriteJournal.prototype.begin = () => {};`,
  );
  const broken = (args) => chalco(["stress", ...args], { bundled: false, nodeFlags: ["--import", patch] });
  const out = join(folder, "failure.yaml");
  const { status, stdout, stderr } = broken(["--runs=40", "--workers=1", "--scheme=fail-stop", "--out", out]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/the run with seed \d+ failed.*\n.*stress --faults .*failure\.yaml/),
  ]);
  expect(stdout).toMatch(
    /^FAILED\. .*\n\nDevice: fail-stop.*\nShrunk to [\d,]+ steps?:\n( {2}.*\n)+Then: .*\nReplay it with: /,
  );
  expect(stdout.match(/failed:/g)).toHaveLength(1);
  expect(readFileSync(out, "utf8")).toMatch(/^ {2}- \{ at: \d+, fault: [a-z-]+, .* \}$/m);
  expect([broken(["--faults", out]).status, chalco(["stress", "--faults", out]).status]).toEqual([1, 0]);
});

test.each([
  [["--runs", "0"], "stress.runs must be a whole number from 1"],
  [["--workers", "0"], "a whole number from 1"],
  [["--minutes", "soon"], "a number above 0"],
  [["--capacity", "1GiB"], "at most 16 MiB"],
  [["--sparing", "pcd", "--leveler", "start-gap"], "pcd needs a leveler that can shrink"],
])("%j is refused", (args, message) => {
  const { status, stderr } = chalco(["stress", ...args]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
