import { Cause, countOnes, Part, Status } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import { Random } from "../../emulator/random.js";
import complement from "../../examples/complement-scheme.js";
import freeP from "../../examples/free-p.js";
import { summarize } from "../../lab/studies/lifetime/summary.js";
import { scratch } from "../support/cli.js";
import partitionInvert from "../support/partition-invert.js";

import { differenceFromReplay, SMALL, study, wrapped } from "../support/scheme-lives.js";

const { file } = scratch();

describe.each([
  ["probability", 600],
  ["probability", 4000],
  ["flips", 600],
  ["flips", 4000],
])("with wear by %s and an endurance of %d", (wear, endurance) => {
  test.each([complement, freeP, partitionInvert])("$name is within 5% of replay", async (scheme) => {
    expect(await differenceFromReplay(scheme, { "cells.wear": wear, "cells.meanEndurance": endurance })).toBeLessThan(
      0.05,
    );
  });
});

test.each([400, 1500])("at an endurance of %d, coset is within a twentieth of replay", async (endurance) => {
  expect(await differenceFromReplay("coset", { "cells.meanEndurance": endurance })).toBeLessThan(0.05);
});

test("FREE-p is within 10% of replay under a trace and a leveler", async () => {
  const trace = file("skewed", [0, 0, 0, 1, 5, 9, 9, 30].map((line) => `0x${(64 * line).toString(16)} W\n`).join(""));
  const settings = { leveler: "page-swap", "leveling.pageSwap.interval": 20, "lifetime.writeBudget": 1e5 };
  expect(await differenceFromReplay(freeP, settings, [trace])).toBeLessThan(0.1);
});

test.each(["secded", "ecp"])("%s lives as long when it is measured as when it is known", async (name) => {
  const settings = { capacity: "64KiB", "pcm.pageSize": 512 };
  const [known, measured] = [await study(name, settings), await study(wrapped(name), settings)];
  expect(Math.abs(measured.normalizedLifetime / known.normalizedLifetime - 1)).toBeLessThan(0.015);
  expect(summarize(measured)).toMatch(/^Checked +on a few pages at an endurance of [\d,]+, this method gave a life/m);
  expect(measured.warnings).toEqual([]);
});

test("a scheme that programs every line twice lives half as long", async () => {
  const twice = wrapped("secded", (_, inner) => ({
    write: (page, line, from) => inner.write(page, line, from) || inner.write(page, line, from),
  }));
  const settings = { ...SMALL, "cells.meanEndurance": 1e8, "pcm.pageSize": 1024, capacity: "32KiB" };
  const [once, doubled] = [await study(wrapped("secded"), settings), await study(twice, settings)];
  expect(doubled.normalizedLifetime / once.normalizedLifetime).toBeCloseTo(0.5, 2);
});

/** Stores data as it is, and gives a page up when `isFatal` says so of a write's wrong cells. */
const failingWhen = (isFatal) =>
  wrapped("none", (context) => {
    const { pcm, clock } = context;
    const [written, seen] = [new Int32Array(18), new Int32Array(18)];
    const fails = isFatal(context);
    return {
      write(page, line, from) {
        written.set(from.subarray(0, 16));
        pcm.program(page, line, written, Part.data, Cause.pcmWrite, clock.now);
        pcm.readBack(page, line, seen, clock.now);
        const wrong = written.reduce((sum, word, at) => sum + countOnes(word ^ seen[at]), 0);
        return fails(wrong, page, from) ? Status.pageWanted : Status.ok;
      },
    };
  });

test("a failure that needs every stuck cell to disagree is found at the real endurance", async () => {
  // It takes up to six wrong cells, so a line fails with seven stuck, as ECP's does, but on one write in 128.
  const tolerant = failingWhen(() => (wrong) => wrong > 6);
  const settings = { capacity: "32KiB", "pcm.pageSize": 512, "cells.checkCellsWear": false };
  const [ecp, measured] = [await study("ecp", settings), await study(tolerant, settings)];
  expect(measured.normalizedLifetime / ecp.normalizedLifetime).toBeCloseTo(1, 3);
});

test("with no spares, a measured scheme's first loss on a large device is near the model's", async () => {
  const settings = { preset: "repram", capacity: "64MiB", "pcm.pageSize": 256, "lifetime.samplePages": 1024 };
  const [model, fitted] = [
    await study("ecp", { ...settings, "lifetime.method": "model" }),
    await study(wrapped("ecp"), settings),
  ];
  expect(Math.abs(fitted.firstCapacityLoss.writes / model.firstCapacityLoss.writes - 1)).toBeLessThan(0.1);
});

test("a promise in survives that is false is given up", async () => {
  const settings = { ...SMALL, capacity: "128KiB", "pcm.pageSize": 1024, "cells.meanEndurance": 1e8 };
  const boasting = await study(wrapped("secded", undefined, { survives: () => true }), settings);
  expect(boasting.normalizedLifetime / (await study("secded", settings)).normalizedLifetime).toBeCloseTo(1, 2);
});

test("with a trace's own data, retries wear a line however little the data changes", async () => {
  const random = new Random(1);
  const lines = Array.from({ length: 32 }, () => Buffer.alloc(64));
  const records = Array.from({ length: 2000 }, (_, at) => {
    const line = random.below(32);
    lines[line].writeUInt16LE(random.below(2 ** 16), 8 * random.below(8));
    return `${100 * at} W 0x${(64 * line).toString(16)} ${lines[line].toString("hex")} 0\n`;
  });
  const settings = { leveler: "none", "lifetime.writeBudget": 1e6 };
  expect(await differenceFromReplay(complement, settings, [file("sparse.nvt", records.join(""))])).toBeLessThan(0.1);
});

test("the range holds a life that ends on rare data", async () => {
  // One wrong cell is fatal to one write in 4,096, and each further one to eight times as many. So fail-stop's is the life.
  const unlucky = failingWhen(() => (wrong, _page, data) => wrong > 0 && (data[3] & 4095) < 8 ** (wrong - 1));
  const settings = { capacity: "256KiB", "cells.checkCellsWear": false };
  const [truth, { range, end, warnings }] = [await study("fail-stop", settings), await study(unlucky, settings)];
  expect(end.years / truth.end.years).toBeGreaterThan(1.2);
  expect(warnings).toContainEqual(expect.stringContaining("too rare to be found"));
  expect(range.whyOnlyBounds).toBeDefined();
  expect(range.lowYears).toBeLessThan(truth.end.years);
});

test("a sample gives only bounds for a scheme with a table of fixed size", async () => {
  // The first 32 pages to have a fault are allowed four wrong cells.
  const withTable = failingWhen(() => {
    const table = new Set();
    return (wrong, page) => {
      if (wrong > 0 && table.size < 32) table.add(page);
      return wrong > (table.has(page) ? 4 : 0);
    };
  });
  const { range, end } = await study(withTable, { capacity: "1GiB", "lifetime.samplePages": 256 });
  const truth = await study("fail-stop", { capacity: "1GiB", "lifetime.method": "model" });
  expect(end.years / truth.end.years).toBeGreaterThan(1.1);
  expect(range.whyOnlyBounds).toMatch(/table of fixed size/);
  expect(range.lowYears).toBeLessThan(truth.end.years);
});
