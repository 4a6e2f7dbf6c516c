import { describe, expect, test } from "vitest";
import securityRefresh from "../../../../examples/security-refresh.js";
import { resolveConfig } from "../../../../lab/config/resolve.js";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { wearStudy } from "../../../../lab/studies/wear/study.js";
import { summarize } from "../../../../lab/studies/wear/summary.js";
import { configOf } from "../../../support/bench.js";
import { chalco, scratch } from "../../../support/cli.js";
import { layersWith } from "../../../support/own-stages.js";

const { file } = scratch();
const YEAR = 31_557_600;
const study = (settings, content) => wearStudy(configOf(settings), { traces: [file("trace", content)] });

// In two seconds: lines 0 to 7, then lines 0 and 1, which 10 bytes straddle, and a read.
const TRACE = "0,web,0,Write,0,512,1\n10000000,web,0,Write,60,10,1\n20000000,web,0,Read,0,4096,1\n";

test("with no leveler, every figure follows by hand", async () => {
  const result = await study({ leveler: "none", capacity: "64KiB", "wear.passes": 5 }, TRACE);
  const mean = 50 / 1024;
  expect(result.wear).toEqual({
    lines: 1024,
    linesWritten: 8,
    hostLineWrites: 50,
    demandLineWrites: 50,
    fillLineWrites: 0,
    deviceLineWrites: 50,
    writeAmplification: 1,
    maxLineWrites: 10,
    meanLineWrites: mean,
    deviationLineWrites: Math.sqrt((2 * 10 ** 2 + 6 * 5 ** 2) / 1024 - mean ** 2),
    shareOfIdeal: mean / 10,
  });
  expect(result.assumptions).toEqual({ enduranceWrites: 2e8, writeRate: { bytesPerSecond: 320, basis: "timestamps" } });
  // The worst line takes one write a second.
  expect(result.years.simulated).toBeCloseTo(2e8 / YEAR, 9);
  expect(result.years.naive).toBeCloseTo(2e8 / YEAR, 9);
  expect(result.years.ideal).toBeCloseTo((2e8 * 1024) / 5 / YEAR, 6);
});

test.each([
  [{ "wear.writeRate": "1KiB/s" }, TRACE, "setting", 1024],
  // 12,000 instructions at four a cycle take 1 µs.
  [{}, "11999 0 0\n", "instructions", 64e6],
  // 16 banks, each taking a line in 3,015 cycles.
  [{}, "0x0 W\n", "device limit", (16 * 64 * 3e9) / 3015],
])("the write rate with %j", async (settings, content, basis, bytesPerSecond) => {
  const { writeRate } = (await study(settings, content)).assumptions;
  expect([writeRate.basis, writeRate.bytesPerSecond]).toEqual([basis, expect.closeTo(bytesPerSecond, 3)]);
});

test("under pcd the excess pages are among the lines", async () => {
  const settings = { capacity: "8KiB", leveler: "none", sparing: "pcd", rotationInterval: 10, "wear.passes": 20 };
  expect((await study(settings, TRACE)).wear).toMatchObject({ lines: 6 * 64, linesWritten: 6 * 64 });
});

test("the same sector of two devices is two places", async () => {
  const both = await study({ leveler: "none" }, "0 0 8 8 0\n1 1 8 8 0\n");
  expect([both.wear.maxLineWrites, both.wear.linesWritten, both.traces[0].devices]).toEqual([1, 128, ["0", "1"]]);
});

test("wear and a timed run with real data make the same moves", async () => {
  const content = Array.from(
    { length: 900 },
    (_, at) => `${at} ${at % 2} ${(at * 37) % 41} ${1 + (at % 19)} ${at % 7 ? 0 : 1}\n`,
  );
  const settings = { capacity: "1MiB", leveling: { segmentSize: "16KiB", "dsa.threshold": 5 } };
  const counted = await study(settings, content.join(""));
  const timed = await runStudy(configOf(settings), { traces: [file("trace", content.join(""))], baseline: false });
  const { pcmWrite, leveling } = timed.operations.pcmWrites;
  expect(counted.leveling).toEqual(timed.leveling);
  expect(counted.leveling.moves.refill.count).toBeGreaterThan(0);
  expect([counted.wear.hostLineWrites, counted.wear.deviceLineWrites]).toEqual([pcmWrite, pcmWrite + leveling]);
  expect(timed.integrity.wrongReads).toBe(0);
});

describe("convergence", () => {
  const SMALL = { capacity: "4KiB", "pcm.pageSize": 256 };
  const leveling = {
    segmentSize: 512,
    chunkSize: 128,
    "dsa.threshold": 8,
    "segmentSwap.threshold": 50,
    "startGap.interval": 2,
    "pageSwap.interval": 10,
  };
  const toLines = (lines) => lines.map((line) => `0x${(64 * line).toString(16)} W\n`).join("");
  const EVEN = toLines([...Array(64).keys()]);
  const SKEWED = toLines(Array.from({ length: 64 }, (_, at) => Math.floor(64 * (at / 64) ** 2)));
  const withData = (...bytes) => bytes.map((byte, at) => `${at} W 0x40 ${byte.repeat(64)} 0\n`).join("");
  const OS = { leveler: "none", "os.model": "linux" };
  const played = (passes, { stage, ...settings }, content) => {
    const all = { ...SMALL, ...settings, "wear.passes": passes };
    const config = stage ? resolveConfig(layersWith(stage, all)) : configOf(all);
    return wearStudy(config, { traces: [file("trace", content)] });
  };
  const refresh = (regionLines) => ({
    stage: securityRefresh,
    "stages.security-refresh": { regionLines, interval: 2 },
  });

  test.each([
    ["dsa", { leveler: "dsa", leveling }, SKEWED],
    ["segment-swap", { leveler: "segment-swap", leveling }, SKEWED],
    ["page-swap", { leveler: "page-swap", leveling }, SKEWED],
    ["start-gap", { leveler: "start-gap", leveling }, SKEWED],
    ["a leveler that declares nothing", refresh(64), SKEWED],
    ["pcd", { leveler: "none", sparing: "pcd", sparePages: 1, rotationInterval: 10 }, SKEWED],
    ["random frames", OS, SKEWED],
    ["data that flips less at first", { leveler: "none" }, withData("00", "01")],
  ])("with %s, it comes, and a longer run bears out every verdict", async (_, settings, content) => {
    const { byPasses, years, converged } = await played(4096, settings, content);
    expect(converged).toBe(true);
    for (const passes of [1, 4, 16, 64, 256]) {
      const short = await played(passes, settings, content);
      const later = byPasses.filter((point) => point.passes > passes);
      const change = Math.max(...later.map(({ simulated }) => Math.abs(simulated / short.years.simulated - 1)));
      if (short.converged) expect(change).toBeLessThan(0.1);
      if (short.lowerBound) expect(years.simulated).toBeGreaterThan(short.years.simulated);
      if (passes === 1) expect(short.converged).toBe(false);
    }
  });

  test.each([
    ["Start-Gap before the gap comes by", { leveler: "start-gap" }, toLines([0]), 16_384, true],
    ["a hot segment before its first swap", { leveler: "segment-swap" }, toLines([0]), 16_384, true],
    ["even wear before the first swap", { leveler: "segment-swap" }, EVEN, 2048, false],
    ["pcd before its first turn", { leveler: "none", sparing: "pcd" }, toLines([0]), 16_384, true],
    ["a leveler that declares nothing", { stage: securityRefresh }, toLines([0]), 16_384, undefined],
  ])("a flat curve is not enough: %s", async (_, settings, content, passes, lowerBound) => {
    const costly = { segmentSize: 512, chunkSize: 64, ...(content === EVEN && { "segmentSwap.threshold": 40 }) };
    const flat = await played(4, { ...settings, leveling: costly }, content);
    const long = await played(passes, { ...settings, leveling: costly }, content);
    expect(flat.years.simulated).toBe(flat.years.naive);
    expect(Math.abs(long.years.simulated / flat.years.simulated - 1)).toBeGreaterThan(0.1);
    expect(flat.converged).toBe(false);
    if (lowerBound !== undefined)
      expect([flat.lowerBound, long.years.simulated > flat.years.simulated]).toEqual([lowerBound, lowerBound]);
  });

  test.each([
    ["nothing moves", { leveler: "none" }, SKEWED],
    ["each run gets the same frames", { ...OS, "os.freeOrder": "last-freed" }, SKEWED],
    ["the data flips often", { leveler: "none" }, withData(...Array(10).fill(["ff", "00"]).flat())],
  ])("one pass is enough if %s", async (_, settings, content) => {
    const [one, many] = [await played(1, settings, content), await played(100, settings, content)];
    expect([one.converged, one.lowerBound]).toEqual([true, false]);
    expect(many.years.simulated / one.years.simulated).toBeCloseTo(1, 9);
  });

  test("a leveler that falls into step with the trace gives no lower bound", async () => {
    const inStep = { segmentSize: "1KiB", chunkSize: 256, "segmentSwap.threshold": 60 };
    const settings = { capacity: "8KiB", "pcm.pageSize": 512, leveler: "segment-swap", leveling: inStep };
    const content = toLines([...Array(128).keys()]);
    const [short, long] = [await played(32, settings, content), await played(512, settings, content)];
    expect(long.years.simulated / short.years.simulated).toBeLessThan(0.9);
    expect([short.converged, short.lowerBound]).toEqual([false, false]);
  });

  test("one pass is not enough if the data is random, whose luck evens out", async () => {
    const settings = { leveler: "none", "trace.data": "use" };
    const content = `0: write 0x0 0x01\n${Array.from({ length: 40 }, (_, at) => `${at + 1}: write 0x40\n`).join("")}`;
    const [one, many] = [await played(1, settings, content), await played(256, settings, content)];
    expect([one.converged, many.converged]).toEqual([false, true]);
    expect(many.years.simulated / one.years.simulated).toBeGreaterThan(1.1);
  });

  test("data that flips nothing after the first pass never converges", async () => {
    expect(await played(1000, { leveler: "none" }, withData("ff"))).toMatchObject({
      converged: false,
      lowerBound: true,
    });
  });

  test.each([
    [{ leveler: "none" }, SKEWED, /^Years of life +\d.*Converged after 1 pass/s],
    [
      { ...OS, leveler: "start-gap", capacity: "1MiB" },
      SKEWED,
      /^Years of life +at least \d.*is a lower bound.*chalco lifetime/s,
    ],
    [{ leveler: "none" }, withData("00", "01"), /^Years of life +\d.*not a safe lower bound.*chalco lifetime/s],
  ])("the summary of %j leads with one figure and its standing", async (settings, content, expected) => {
    const summary = summarize(await played(1, settings, content));
    expect(summary).toMatch(expected);
    expect(summary.match(/years/gi)).toHaveLength(1);
  });

  test("the summary has the paging model only where it applies", async () => {
    const has = async (settings) => summarize(await played(1, { ...OS, ...settings }, SKEWED)).includes("Paging model");
    expect([await has({}), await has({ "os.pin": "256B" }), await has({ "os.freeOrder": "last-freed" })]).toEqual([
      true,
      false,
      false,
    ]);
  });
});

test("the command plays standard input pass after pass", () => {
  const { status, stdout } = chalco(["wear", "-", "--passes", "150", "--preset", "dsa"], { input: TRACE });
  expect(status).toBe(0);
  expect(stdout).toMatch(/Line writes by the host +1,500\n.*Writes to a line: maximum +101\n.*hotChunk +1 +64\n/s);
});

test.each([
  [["wear"], "wear needs a trace"],
  [["wear", file("reads", "0x40 R\n")], "no writes"],
  [["wear", file("one", TRACE), "--passes", "0"], "--passes: wear.passes must be a whole number from 1"],
  [["wear", file("one", TRACE), "--device", "3"], "there is no device 3"],
  [["wear", file("one", TRACE), "--set", "aged=stress"], "fresh device"],
])("%j is refused", (args, message) => {
  const { status, stderr } = chalco(args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
