import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Input, readText } from "../../../../lab/base/io/input.js";
import { Context } from "../../../../lab/studies/reproduce/context.js";
import { fairLength, gatherTraces } from "../../../../lab/studies/reproduce/corpus.js";
import { excerptMemory, excerptWrites } from "../../../../lab/studies/reproduce/excerpt.js";
import { judgeLeveling } from "../../../../lab/studies/reproduce/papers/dsa.js";
import { measureLeveling } from "../../../../lab/studies/reproduce/papers/dsa-runs.js";
import { judgeExample, measureExample } from "../../../../lab/studies/reproduce/papers/paging-example.js";
import { judgePagedLives } from "../../../../lab/studies/reproduce/papers/paging-life.js";
import { judgeProfiles } from "../../../../lab/studies/reproduce/papers/paging-profile.js";
import { judgeLifetimes } from "../../../../lab/studies/reproduce/papers/repram-lifetime.js";
import { judgeOverheads } from "../../../../lab/studies/reproduce/papers/repram-overhead.js";
import { judgeSparing } from "../../../../lab/studies/reproduce/papers/sparing.js";
import { knownWeakRatio } from "../../../../lab/studies/reproduce/papers/sparing-known.js";
import { judgeTracedSparing } from "../../../../lab/studies/reproduce/papers/sparing-traces.js";
import { bestSetting } from "../../../../lab/studies/reproduce/tuning.js";
import { wearStudy } from "../../../../lab/studies/wear/study.js";
import { openTrace } from "../../../../lab/traces/trace-reader.js";
import { configOf } from "../../../support/bench.js";
import { chalco, scratch } from "../../../support/cli.js";

const { folder, file } = scratch();
const config = configOf({});

function tree(name, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(join(folder, name, path, ".."), { recursive: true });
    file(join(name, path), content);
  }
  return join(folder, name);
}
const verdicts = (claims) => Object.fromEntries(claims.map(({ id, verdict }) => [id, verdict]));
const claim = (claims, id) => claims.find((each) => each.id === id);

describe("finding traces", () => {
  test("goes by content, into subfolders, and says why it skips the rest", async () => {
    const root = tree("mixed", {
      "a/b/notes.txt": gzipSync("0x0 W\n0x1000 R\n".repeat(50)),
      "disk.png": "1 0 0 8 0\n",
      "broken.trace": `${"0x0 W\n".repeat(99)}0xZZ W\n`,
      "reads.trace": "1 0 0 8 1\n",
      short: "0x0 W\n",
      "readme.trace": "Dear reader,\n",
      "zeros.trace": Buffer.alloc(9),
      ".git/config": "0x0 W\n",
    });
    symlinkSync(join(root, "disk.png"), join(root, "twin"));
    symlinkSync(join(root, "gone"), join(root, "dangling"));
    symlinkSync(root, join(root, "a/up"));
    const { memory, storage, skipped } = await gatherTraces(root, config);
    expect(memory).toMatchObject([{ name: "a/b/notes.txt", requests: 100, writes: 50, footprintBytes: 8192 }]);
    expect(storage).toMatchObject([{ name: "disk.png", format: "disksim", work: 2 }]);
    expect(Object.fromEntries(skipped.map(({ name, reason }) => [name, reason]))).toEqual({
      ".git": "it is hidden",
      "a/up": "it was already found under another name",
      "broken.trace": expect.stringMatching(/^line 100: /),
      dangling: "it cannot be read: no such file or directory",
      "readme.trace": "it is not in a trace format that chalco knows",
      "reads.trace": expect.stringContaining("no writes"),
      short: "it has fewer than 100 requests",
      twin: "it was already found under another name",
      "zeros.trace": expect.stringContaining("binary"),
    });
  });

  test("takes eight of a kind, and the shipped example if there is no memory trace", async () => {
    const root = tree("many", Object.fromEntries([..."123456789"].map((name) => [name, "1 0 0 8 0\n"])));
    const { memory, storage, skipped } = await gatherTraces(root, config);
    expect([memory[0].name, storage.length]).toEqual(["examples/bzip2.trace.gz", 8]);
    expect(skipped).toEqual([{ name: "9", reason: expect.stringContaining("only the first 8 storage traces") }]);
  });

  test("cuts a long trace between records", async () => {
    const path = file("long", gzipSync(`# é\n${"7 4096 8192\n".repeat(40_000)}`));
    const stream = await openTrace(new Input(path), config.trace);
    const excerpt = await excerptMemory(stream, 59_999);
    expect(excerpt).toMatchObject({ requests: 60_000, writes: 30_000, isCut: true });
    expect(await readText(excerpt.path, 1e6)).toBe(`# é\n${"7 4096 8192\n".repeat(30_000)}`);
    expect([fairLength([10, 80, 50], 90), fairLength([10, 80], 90)]).toEqual([40, Number.POSITIVE_INFINITY]);
  });

  test("block traces share one budget, and a trace that no share could hold is skipped", async () => {
    const writes = (count, sectors) => `1 0 0 ${sectors} 0\n`.repeat(count);
    const root = tree("heavy", { a: writes(300, 7992), b: writes(150, 7992), c: writes(3, 8), d: writes(1, 400_000) });
    const { storage, skipped } = await gatherTraces(root, config);
    expect(storage.map(({ requests, isCut }) => [requests, isCut])).toEqual([
      [99, true],
      [99, true],
      [3, false],
    ]);
    expect(skipped).toEqual([{ name: "d", reason: expect.stringContaining("too large") }]);
  });

  test("an excerpt of writes ends where they no longer fit the pages", async () => {
    const path = file("writes", "0x9000 R\n0x40 W\n0x800 W\n0x80 W\n0x400 W\n0x40 W\n");
    const stream = await openTrace(new Input(path), config.trace);
    const excerpt = await excerptWrites(stream, { writes: 9, pages: 2, pageSize: 1024 });
    expect(excerpt).toMatchObject({ writes: 3, isCut: true });
    expect(await readText(excerpt.path, 1e6)).toBe("0x40 W\n0x800 W\n0x80 W\n");
  });

  test.each([
    [["--traces", join(folder, "absent")], "no such file or directory"],
    [["--traces", tree("prose", { "a.txt": "Dear reader,\n" })], "there is no trace that can be used"],
    [["--paper", "dsa,constructor"], 'must be repram, dsa, sparing or paging, not "constructor"'],
  ])("%j is refused", (args, message) => {
    const { status, stderr } = chalco(["reproduce", ...args]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

test("counting by sector gives the worst line that wear finds on the full device, short and long", async () => {
  const requests = Array.from(
    { length: 60 },
    (_, at) => `${at} ${at % 2} ${at % 5 === 0 ? 253 : 0} ${1 + (at % 11)} 0\n`,
  );
  const root = tree("sectors", { busy: requests.join(""), calm: "1 0 0 8 0\n" });
  const { comparisons, controls } = await measureLeveling(new Context(1, await gatherTraces(root, config)));
  const full = async (leveler, passes, more) => {
    const settings = { leveler, "wear.passes": passes, ...more };
    const { wear } = await wearStudy(configOf(settings), { traces: [join(root, "busy")] });
    return { worst: wear.maxLineWrites, amplification: wear.writeAmplification };
  };
  const [{ atDefaults, atBest }] = comparisons;
  expect(controls).toEqual(["calm"]);
  expect(atDefaults).toMatchObject({ dsa: await full("dsa", 50), swap: await full("segment-swap", 50) });
  const tuned = { "leveling.dsa.threshold": atBest[0].dsa.threshold };
  expect(atBest[1]).toMatchObject({ passes: 2048, dsa: await full("dsa", 2048, tuned) });
});

test("tuning keeps within the limit on amplification, even where the default does not", async () => {
  const tuned = async (moves) => {
    const runAt = (threshold) => ({
      config: { leveler: "dsa" },
      wear: { maxLineWrites: threshold, writeAmplification: 1 + moves / threshold },
    });
    return (await bestSetting(runAt(100), async (setting) => runAt(setting["leveling.dsa.threshold"]))).value;
  };
  expect([await tuned(1.2), await tuned(5), await tuned(99)]).toEqual([50, 200, "default"]);
});

test("with every spare weak, the firmware's PS lasts one round for each K − N spares, and one more", async () => {
  const ratio = await knownWeakRatio(new Context(1, undefined), [200, 20, 25]);
  expect(ratio / ((1 + 20 / 5) * 0.9)).toBeCloseTo(0.96, 1);
});

test("the worked example ends near the paper's 95,000 writes, and its chance of a collision is 6.01%", async () => {
  const worst = await measureExample(new Context(1, undefined));
  expect([worst[0], worst[1], worst[127]]).toEqual([6000, 6700, 127 * 700 + 6000]);
  expect(claim(judgeExample(worst), "collision")).toMatchObject({ measured: "6.01%", verdict: "differs" });
  const pinned = worst.map((_, run) => 6000 * (run + 1));
  expect([worst, pinned].map((each) => verdicts(judgeExample(each))["worked-example"])).toEqual(["holds", "differs"]);
});

describe("verdicts and reasons follow the measurements", () => {
  test("of lifetime", () => {
    const lives = (matchingsPerPage, ...gains) =>
      Object.fromEntries(
        ["drm", "ecp", "repram-dim1", "repram-dim2"].map((scheme, at) => [
          scheme,
          { gainOverFailStop: gains[at], normalizedLifetime: gains[at] / 100, matching: { matchingsPerPage } },
        ]),
      );
    // The model always agrees with the paper here, and must not decide anything.
    const model = [lives(9, 1.13, 1.26, 1.25, 1.266), lives(9, 22, 41, 37.1, 43)];
    const judge = (firmware, bySwitch) => verdicts(judgeLifetimes({ model, firmware, bySwitch }));
    const papers = judge(model, [100, 102.1, 105.2]);
    expect(judge([model[0], lives(9, 22, 41, 37.1, 42.1)], [100, 101, 103.5])).toMatchObject({
      "repram-dim2-against-ecp": "differs",
      "later-switch": "differs",
    });
    expect(new Set(Object.values(papers))).toEqual(new Set(["holds"]));
    const { "three-way-trials": _, ...others } = judge(
      [lives(9, 1.13, 1.26, 1.25, 1.25), lives(10, 25, 30, 31, 30.1)],
      [100, 100.5, 105],
    );
    expect(new Set(Object.values(others))).toEqual(new Set(["differs"]));
  });

  const timing = (slowdown, more) => ({
    ...{ slowdown, missRate: 1, falsePositiveRate: 0.1, spills: 0, pcmWrites: 5, checkedReads: 9, badReads: 0 },
    ...{ largestCause: "groupRead", ...more },
  });
  const program = (name, both, more) => ({
    name,
    pages: 9,
    hasInstructions: true,
    average: both,
    stress: both,
    ...more,
  });

  test("of overhead", () => {
    const light = program("light", [timing(1), timing(2)]);
    const spilling = timing(9, { largestCause: "paritySpill", missRate: 9, falsePositiveRate: 5, badReads: 1 });
    const heavy = program("heavy", [spilling, { ...spilling, slowdown: 8 }], {
      buffers: { small: timing(30), large: timing(2) },
    });
    const [ofLight, ofBoth] = [judgeOverheads([light]), judgeOverheads([light, heavy])];
    const pairs = ofLight.map(({ id, verdict }, at) => `${id} ${verdict} ${ofBoth[at].verdict}`);
    expect(pairs).toEqual([
      "average-slowdown holds differs",
      "stress-slowdown holds holds",
      "dim2-slower holds differs",
      "small-parity-buffer unchecked differs",
      "large-parity-buffer unchecked differs",
      "mapping-misses holds differs",
      "false-positives holds differs",
      "rebuilt-data holds differs",
      "area unchecked unchecked",
    ]);
    expect(ofBoth[0].reason).toContain("On heavy (9.0%), the most that RePRAM adds to a read is the wait for parity");
    expect(ofBoth[0].reason).not.toMatch(/light|its group/);
    expect(judgeOverheads([{ ...heavy, hasInstructions: false }])[0]).toMatchObject({
      verdict: "unchecked",
      points: [],
    });
  });

  test("of leveling", () => {
    const good = { worst: 101, threshold: 100, amplification: 1.01, refills: 0 };
    const bad = { ...good, worst: 900, amplification: 1.2 };
    const match = (passes, dsa) => ({ passes, dsa, swap: { worst: 1500, amplification: 1.02 } });
    const judge = (short, long, isStandIn = false) => {
      const comparison = {
        name: "a",
        cutAt: 1234,
        atDefaults: match(50, good),
        atBest: [match(50, short), match(2048, long)],
      };
      return judgeLeveling({ comparisons: [comparison], controls: [], isStandIn });
    };
    const all = (...runs) => Object.values(verdicts(judge(...runs)));
    expect(all(good, good)).toEqual(Array(4).fill("holds"));
    expect([...all(good, bad), ...all(bad, good)]).toEqual(Array(8).fill("differs"));
    expect(all(good, good, true)).toEqual(["unchecked", "unchecked", "holds", "holds"]);
    expect(judge(good, good)[0].method).toContain("a to its first 1,234 requests");
    expect(claim(judge(good, bad), "chunk-limit").reason).toContain("never used up");
    expect(claim(judge(good, { ...bad, refills: 3 }), "chunk-limit").reason).toContain("pool was used up");
  });

  test("of sparing", () => {
    const judge = (won, lost, lead) => {
      const [favoured, other] = [
        [2000, 200, 204],
        [2000, 200, 250],
      ];
      const leads = [{ label: "x", value: lead, share: 0.1, byModel: 2 }];
      const contested = [
        { sizes: favoured, ratio: won },
        { sizes: other, ratio: lost },
      ];
      const duels = { contested, uncontested: contested.slice(1), known: contested.slice(0, 1) };
      return Object.values(verdicts(judgeSparing({ ...duels, upsets: leads, linear: leads, normal: leads })));
    };
    expect([judge(1.8, 0.9, 2), judge(0.9, 1.8, 6)]).toEqual([Array(7).fill("holds"), Array(7).fill("differs")]);
  });

  test("of sparing under traces", () => {
    const judge = (won, lost, lead) => {
      const bimodal = [
        { sizes: [2000, 400, 408], rounds: 2, ratio: won, trace: "a" },
        { sizes: [2000, 400, 560], rounds: 0, ratio: lost, trace: "a" },
      ];
      const traces = [{ name: "a", writes: 9, isCut: false }];
      return Object.values(verdicts(judgeTracedSparing({ traces, bimodal, shaped: [{ label: "x", value: lead }] })));
    };
    expect([judge(2.4, 0.8, 4), judge(1.6, 1.6, 1)]).toEqual([Array(3).fill("holds"), Array(3).fill("differs")]);
    const none = judgeTracedSparing({ traces: [], bimodal: [], shaped: [] });
    expect(Object.values(verdicts(none))).toEqual(Array(3).fill("unchecked"));
  });

  test("of paging", () => {
    const lives = (overNaive, ofPerfect, crampedWrites, predicted) => [
      { name: "a", overNaive, ofPerfect, crampedWrites, manyRuns: { passes: 99, predicted, convolved: 1 } },
    ];
    const profiles = (leastWrites, sampleError) => {
      const profile = { name: "a", leastWrites, sampleError, windowError: 5 };
      return { traces: [profile], longWorkload: profile };
    };
    const judge = (life, profile) => Object.values(verdicts([...judgePagedLives(life), ...judgeProfiles(profile)]));
    expect(judge(lives(5000, 0.95, 1.25, 1.05), profiles(5e4, 4))).toEqual(Array(6).fill("holds"));
    expect(judge(lives(500, 0.85, 1.2, 1.2), profiles(5e4, 6))).toEqual(Array(6).fill("differs"));
    expect(judge([], { ...profiles(5e4, 4), traces: [] })).toEqual(Array(6).fill("unchecked"));
    expect(verdicts(judgeProfiles(profiles(100, 4))).sampling).toBe("unchecked");
  });
});
