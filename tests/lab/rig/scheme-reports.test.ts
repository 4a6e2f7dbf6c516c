import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { Decoded, NO_CODE } from "../../../firmware/protection/codes/line-code.js";
import { SECDED } from "../../../firmware/protection/codes/secded.js";
import { DATA_WORDS } from "../../../hal/geometry.js";
import { hasSameCells } from "../../../hal/lines.js";
import { Part } from "../../../hal/pcm.js";
import { OutputFile } from "../../../lab/base/io/output-file.js";
import { resolveConfig } from "../../../lab/config/resolve.js";
import { takeCensus } from "../../../lab/rig/census.js";
import { ownCounters } from "../../../lab/rig/counters.js";
import { Rig } from "../../../lab/rig/rig.js";
import { Timeline } from "../../../lab/rig/waveform/timeline.js";
import { Waveform } from "../../../lab/rig/waveform/waveform.js";
import { readWindow } from "../../../lab/rig/waveform/window.js";
import { AccessesCsv } from "../../../lab/studies/run/accesses-csv.js";
import { pageOf as runPage } from "../../../lab/studies/run/page.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { summarize } from "../../../lab/studies/run/summary.js";
import { stressStudy } from "../../../lab/studies/stress/study.js";
import { measuresOf } from "../../../lab/studies/sweep/fields.js";
import { pageOf as sweepPage } from "../../../lab/studies/sweep/page.js";
import { summarize as summarizeSweep } from "../../../lab/studies/sweep/summary.js";
import { configOf } from "../../support/bench.js";
import { scratch } from "../../support/cli.js";
import { layersWith, levelerWith } from "../../support/own-stages.js";
import { schemeOfCode, schemeWith } from "../../support/reporting-schemes.js";

const { folder } = scratch();
const sum = (values) => values.reduce((total, value) => total + value, 0);

const SMALL = { capacity: "64KiB", leveler: "none", sparePages: 0, "workload.requests": 300 };
const configWith = (stage, settings = {}) => resolveConfig(layersWith(stage, { ...SMALL, ...settings }));
const run = (config, options = {}) => runStudy(config, { traces: [], baseline: false, ...options });

describe("a scheme with causes and counters of its own", async () => {
  const scheme = schemeWith(({ monitor, clock, pcm }, bare, cells) => {
    const [search, status] = [monitor.cause("searchOfTheWholeTrellis"), monitor.cause("status")];
    const [looks, debt] = [monitor.counter("mine.looks"), monitor.counter("mappingCache.misses")];
    return {
      read(page, line, into) {
        clock.spend(status, 7);
        return bare.read(page, line, into);
      },
      write(page, line, from) {
        clock.waitUntil(pcm.read(page, line, cells, search, clock.now));
        looks.add(2);
        debt.add(-1);
        return bare.write(page, line, from);
      },
    };
  });
  const config = configWith(scheme);
  const output = new OutputFile(join(folder, "own.vcd"));
  const timeline = new Timeline(output, readWindow(undefined), config.clockGHz);
  let csv = "";
  const accesses = new AccessesCsv({ write: (text) => (csv += text) });
  const result = await run(config, { accesses, waveform: new Waveform(timeline) });
  timeline.finish(result.elapsedCycles);
  output.finish();
  const { reads, writes } = result.lines;

  test("has its cycles, operations and energy under their names", () => {
    expect(result.breakdown.read.status).toBe(7);
    expect(result.operations.pcmReads).toMatchObject({ pcmRead: reads, searchOfTheWholeTrellis: writes });
    const { pcmRead, searchOfTheWholeTrellis } = result.energy.byCause;
    expect(searchOfTheWholeTrellis / pcmRead).toBeCloseTo(writes / reads, 9);
    for (const kind of ["read", "write"])
      expect(sum(Object.values(result.breakdown[kind]))).toBeCloseTo(result.latency[kind].meanCycles, 6);
    expect(summarize(result).match(/^searchOfTheWholeTrellis /gm)).toHaveLength(2);
  });

  test("has a column for each cause, and they sum to each latency", () => {
    const [header, ...rows] = parse(csv);
    expect(header.slice(-2)).toEqual(["searchOfTheWholeTrellis", "cause.status"]);
    const latency = header.indexOf("latencyCycles");
    expect(rows.map((row) => sum(row.slice(latency + 1).map(Number)))).toEqual(rows.map((row) => Number(row[latency])));
  });

  test("shows in the waveform, whose values are all binary", () => {
    const text = readFileSync(join(folder, "own.vcd"), "utf8");
    const name = BigInt(`0x${Buffer.from("searchOfTheWholeTrellis").toString("hex")}`).toString(2);
    expect(text).toContain(`b${name} `);
    expect(text).toMatch(/ 184 \S+ cause_name/);
    expect(text).not.toMatch(/^b-/m);
  });

  test("has its counters in the JSON, the summary, the page and a sweep", () => {
    expect(result.counters).toMatchObject({ "mine.looks": 2 * writes, "sparing.replacements": 0 });
    expect(summarize(result)).toMatch(new RegExp(`mappingCache.misses +-${writes}\nmine.looks +${2 * writes}\n\n`));
    expect(JSON.stringify(runPage(result).body.at(-1))).toContain(`"label":"mine.looks","value":${2 * writes}`);

    const points = [
      { point: 1, settings: { seed: 1 }, status: "done", fields: Object.fromEntries(measuresOf(result)) },
    ];
    const counts = { points: 1, done: 1, checkFailed: 0, errors: 0, pending: 0 };
    const sweep = { study: "run", axes: [{ name: "seed", values: [1] }], counts, points, means: [] };
    expect(summarizeSweep(sweep, { out: "out" })).toMatch(new RegExp(`mine.looks \\(count\\)\n.* ${2 * writes}$`));
    expect(sweepPage(sweep).body.at(-1).name).toBe("counter-2");
  });
});

test.each(["none", "ecp", "drm", "repram-dim2"])("no counter of %s or of a leveler passes for a user's", (scheme) => {
  for (const lines of [0, 4]) {
    const rig = new Rig(configOf({ capacity: "1MiB", scheme, leveler: "dsa", "repram.readBuffer.lines": lines }));
    expect(ownCounters(rig.emulator.monitor.counts())).toEqual([]);
  }
});

test.each([
  ["a cause with a comma", ({ monitor }) => monitor.cause("a,b"), 'cause "a,b" needs another name'],
  ["a long page state", ({ monitor }) => monitor.pageState("x".repeat(25)), "needs another name"],
  ["a counter with no name", ({ monitor }) => monitor.counter(), "counter undefined needs another name"],
  ["a ninth cause", ({ monitor }) => [..."abcdefghi"].map((name) => monitor.cause(name)), '"i" is past the 8'],
  ["a count of nothing", ({ monitor }) => monitor.counter("c").add(), 'counter "c" cannot add undefined'],
  ["a page past the last", ({ monitor }) => monitor.pageState("worn").enter(16), "the pages are 0 to 15"],
  ["half a page", ({ monitor }) => monitor.pageState("worn").enter(0.5), "page 0.5 cannot enter"],
  ...["cause", "pageState", "counter", "hostCounter"].map((claim) => [
    `a late ${claim}`,
    ({ monitor }) => ({ boot: () => monitor[claim]("late") }),
    '"late" was claimed after boot',
  ]),
])("%s stops the scheme, by name", (_, change, message) => {
  expect(() => new Rig(configWith(schemeWith(change)))).toThrow(new RegExp(`scheme "mine".*${message}`));
});

describe("the census", () => {
  /** Of 16 pages and 4 reserved ones, after each state has been entered by its pages. */
  function censusAfter(pagesOfStates, retiredPages) {
    const scheme = schemeWith(
      ({ monitor }) => {
        const states = pagesOfStates.map(([name, pages]) => [monitor.pageState(name), pages]);
        const retired = monitor.counter("protection.retiredPages");
        return {
          release() {
            for (const [state, pages] of states) for (const page of pages) state.enter(page);
            retired.add(retiredPages);
          },
        };
      },
      { reservedPages: () => 4 },
    );
    const rig = new Rig(configWith(scheme));
    rig.emulator.inspect(() => rig.controller.protection.release(0));
    expect(takeCensus(rig).healthy).toBe(20);
    rig.controller.protection.release(0);
    rig.powerCycle();
    return Object.fromEntries(Object.entries(takeCensus(rig)).filter(([, pages]) => pages !== 0));
  }
  const worn = ["worn", [0, 1, 2]];

  test.each([
    ["takes a page's last state", [worn, ["retired", [1]], ["healthy", [2]]], 0, { healthy: 18, worn: 1, retired: 1 }],
    ["takes a count of retired pages alone", [], 3, { healthy: 17, retired: 3 }],
    ["does not retire a page twice", [worn, ["retired", [1]]], 1, { healthy: 17, worn: 2, retired: 1 }],
    ["retires the worst pages first", [worn, ["failing", [2]]], 2, { healthy: 17, worn: 1, retired: 2 }],
    ["retires no reserved page", [worn, ["lent", [16, 19]]], 4, { healthy: 14, lent: 2, retired: 4 }],
    ["has no more pages than the device", [worn], 99, { retired: 20 }],
    ["takes any identifier", [["constructor", [0]]], 0, { healthy: 19, constructor: 1 }],
  ])("%s", (_, states, retiredPages, census) => {
    expect(Object.entries(censusAfter(states, retiredPages)).sort()).toEqual(Object.entries(census).sort());
  });

  test("counts a leveler's marks under RePRAM, where the directory has nothing worse to say", async () => {
    const leveler = levelerWith(({ monitor, geometry }) => {
      const seen = monitor.pageState("seen");
      return { boot: () => [...Array(geometry.pages).keys()].forEach((page) => void seen.enter(page)) };
    });
    const aged = { scheme: "repram-dim2", aged: "average" };
    const marked = await run(configWith(leveler, { ...aged, leveler: "mine" }));
    const plain = await run(configOf({ ...SMALL, ...aged }));
    expect(marked.pages).toEqual({ ...plain.pages, healthy: 0, seen: plain.pages.healthy });
    expect(summarize(marked)).toContain(`${plain.pages.healthy} seen`);
  });
});

describe("exposure", () => {
  const counting = (bytes, promise) =>
    schemeWith(({ monitor }, bare) => {
      const unchecked = monitor.hostCounter("reads.uncheckedBytes");
      return { read: (...values) => unchecked.add(bytes) ?? bare.read(...values) };
    }, promise);

  test.each([
    ["says nothing", schemeWith(() => ({})), 1],
    ["counts little and promises nothing", counting(16), 1],
    ["counts all and promises nothing", schemeOfCode(NO_CODE), 1],
    ["promises to detect", schemeWith(() => ({}), { detectedFlips: 1 }), 0],
    ["promises to correct, and counts a quarter", counting(16, { correctedFlips: 1 }), 0.25],
    ["counts too much", counting(100, { detectedFlips: 1 }), 1],
  ])("of a scheme that %s", async (_, scheme, share) => {
    const { exposure, lines } = await run(configWith(scheme));
    expect(exposure).toMatchObject({ uncheckedShare: share, uncheckedBytes: share * 64 * lines.reads });
  });
});

describe("stress holds a scheme to the flips that it promises", () => {
  const campaign = (code, promise, runs) =>
    stressStudy(
      layersWith(schemeOfCode(code, promise), {
        leveler: "none",
        "cells.meanEndurance": 1e6,
        stress: { runs, accesses: 600 },
      }),
      {},
    );

  /** Sees any flips within one word, and misses two at the same place in different words. */
  const sumOfWords = (cells) => cells.subarray(0, DATA_WORDS).reduce((all, word) => all ^ word);
  const COLUMN_PARITY = {
    part: Part.both,
    encode: (cells) => cells.fill(sumOfWords(cells), DATA_WORDS),
    decode: (cells) =>
      cells.subarray(DATA_WORDS).every((check) => check === sumOfWords(cells)) ? Decoded.clean : Decoded.damaged,
    accepts: hasSameCells,
  };

  test("SECDED passes with one corrected and two detected", async () => {
    const { failures, faults } = await campaign(SECDED, { correctedFlips: 1, detectedFlips: 2 }, 60);
    expect(failures).toEqual([]);
    expect(Math.min(faults.flip.mustSurvive, faults.flip.mustReport)).toBeGreaterThan(3);
  });

  test.each([
    ["no code corrects one", NO_CODE, 1, "silentCorruptions"],
    ["parity corrects one", COLUMN_PARITY, 1, "lostWrites"],
    ["SECDED corrects two", SECDED, 2, "lostWrites"],
  ])("it is caught saying that %s", async (_, code, correctedFlips, kind) => {
    expect((await campaign(code, { correctedFlips }, 40)).failures.map((failure) => failure.kind)).toContain(kind);
  });

  test("a promise of more than three flips is tried at its limit", async () => {
    const seesUpTo = (most) => ({
      ...COLUMN_PARITY,
      decode(cells) {
        const wrong = ((cells[DATA_WORDS] ^ sumOfWords(cells)) >>> 0).toString(2).replaceAll("0", "").length;
        return wrong > most ? Decoded.clean : COLUMN_PARITY.decode(cells);
      },
    });
    expect((await campaign(seesUpTo(3), { detectedFlips: 5 }, 40)).silentCorruptions).toBeGreaterThan(0);
  });
});
