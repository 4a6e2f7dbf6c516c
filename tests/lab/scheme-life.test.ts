import { Cause, countOnes, DramTable, defineScheme, Part, Status } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import complement from "../../examples/complement-scheme.js";
import freeP from "../../examples/free-p.js";
import { summarize } from "../../lab/cli/lifetime-summary.js";
import { SCHEMES } from "../../firmware/catalog.js";
import { lifetimeStudy } from "../../lab/lifetime/study.js";
import { scratch } from "../support/cli.js";
import { layersWith } from "../support/own-stages.js";
import partitionInvert from "../support/partition-invert.js";

const { file } = scratch();
const SMALL = { capacity: "4KiB", "pcm.pageSize": 256, sparePages: 1, "cells.meanEndurance": 800 };

const study = (scheme, settings, traces) =>
  lifetimeStudy(
    typeof scheme === "string" ? [{ origin: "test", settings: { scheme, ...settings } }] : layersWith(scheme, settings),
    { traces },
  );

async function differenceFromReplay(scheme, settings, traces) {
  const [skipped, replayed] = await Promise.all(
    ["firmware", "replay"].map((method) => study(scheme, { ...SMALL, ...settings, "lifetime.method": method }, traces)),
  );
  return Math.abs(skipped.normalizedLifetime / replayed.normalizedLifetime - 1);
}

/** A built-in scheme as a user's, with what `change` gives in place of its methods. */
const wrapped = (name, change = () => ({}), definition = {}) =>
  defineScheme({
    name: "wrapped",
    ...definition,
    create(context) {
      const inner = SCHEMES[name].create(context);
      const methods = ["boot", "read", "write", "failedPage", "release", "recycledPage", "claim"];
      return { ...Object.fromEntries(methods.map((each) => [each, inner[each].bind(inner)])), ...change(context, inner) };
    },
  });

describe.each(["probability", "flips"])("with wear by %s", (wear) => {
  test.each([complement, freeP, partitionInvert])("$name is within 5% of replay", async (scheme) => {
    expect(await differenceFromReplay(scheme, { "cells.wear": wear })).toBeLessThan(0.05);
  });
});

test("coset is within 5% of replay", async () => {
  expect(await differenceFromReplay("coset", { capacity: "2KiB", "cells.meanEndurance": 400 })).toBeLessThan(0.05);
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

test("a reserved line that all of a page's writes share wears out first, as in replay", async () => {
  const logging = wrapped(
    "secded",
    ({ settings: { layout } }, inner) => ({
      write(page, line, from) {
        const status = inner.write(page, line, from);
        const log = layout.frames + layout.sparePages + page;
        if (status !== Status.ok || inner.write(log, 0, from) === Status.ok) return status;
        inner.release(log);
        return Status.pageWanted;
      },
    }),
    { reservedPages: (_, { pages }) => pages },
  );
  expect(await differenceFromReplay(logging, { "cells.meanEndurance": 4000 })).toBeLessThan(0.05);
});

test("a failure that needs every stuck cell to disagree is found at the real endurance", async () => {
  // It takes up to six wrong cells, so a line fails with seven stuck, as ECP's does, but on one write in 128.
  const tolerant = wrapped("none", ({ pcm, clock }) => {
    const [written, seen] = [new Int32Array(18), new Int32Array(18)];
    return {
      write(page, line, from) {
        written.set(from.subarray(0, 16));
        pcm.program(page, line, written, Part.data, Cause.pcmWrite, clock.now);
        pcm.readBack(page, line, seen, clock.now);
        const wrong = written.reduce((sum, word, at) => sum + countOnes(word ^ seen[at]), 0);
        return wrong <= 6 ? Status.ok : Status.pageWanted;
      },
    };
  });
  const settings = { capacity: "32KiB", "pcm.pageSize": 512, "cells.checkCellsWear": false };
  const [ecp, measured] = [await study("ecp", settings), await study(tolerant, settings)];
  expect(measured.normalizedLifetime / ecp.normalizedLifetime).toBeCloseTo(1, 3);
});

describe("what skipping cannot follow", () => {
  const counting = (act) =>
    wrapped("secded", (context, inner) => {
      const writes = new DramTable(context, "writes", context.geometry.pages, Cause.ecc);
      return {
        write(page, line, from) {
          writes.set(page, writes.get(page) + 1);
          return act(writes.get(page), inner, page, line, from);
        },
      };
    });

  test("a page that retires on a count of writes gives a warning, and only bounds", async () => {
    const retiring = counting((count, inner, ...write) => (count > 1000 ? Status.pageWanted : inner.write(...write)));
    const { warnings, range, replayCheck } = await study(retiring, { ...SMALL, "cells.meanEndurance": 1e8 });
    expect(replayCheck.difference).toBeGreaterThan(1);
    expect(warnings).toEqual([expect.stringMatching(/longer than a short replay.*--method replay/)]);
    expect(range.whyOnlyBounds).toBeDefined();
  });

  test("a promise in survives that is false gives a warning", async () => {
    const boasting = wrapped("secded", undefined, { survives: (stuck) => stuck.filter(Boolean).length < 12 });
    const { warnings } = await study(boasting, { ...SMALL, capacity: "32KiB", "pcm.pageSize": 1024 });
    expect(warnings).toEqual([expect.stringContaining("promise too much in survives")]);
  });

  test("writes that go elsewhere each time are refused", async () => {
    let turn = 0;
    const wandering = wrapped("secded", (_, inner) => ({ write: (page, _line, from) => inner.write(page, turn++ % 3, from) }));
    await expect(study(wandering, { ...SMALL, "cells.meanEndurance": 1e8 })).rejects.toThrow("--method replay");
  });
});

test("a sample gets its share of a reservation, whether that is fixed or grows with the device", async () => {
  const reserveOfSample = async (reservedPages) => {
    const settings = { ...SMALL, capacity: "256KiB", sparePages: 0, "lifetime.samplePages": 256 };
    return (await study(wrapped("fail-stop", undefined, { reservedPages }), settings)).sample.pages - 256;
  };
  expect(await reserveOfSample(() => 100)).toBe(25);
  expect(await reserveOfSample((_, { pages }) => pages + 3)).toBe(259);
});

test("with no spares, a measured scheme's first loss on a large device is near the model's", async () => {
  const settings = { preset: "repram", capacity: "64MiB", "pcm.pageSize": 256, "lifetime.samplePages": 1024 };
  const [model, fitted] = [await study("ecp", { ...settings, "lifetime.method": "model" }), await study(wrapped("ecp"), settings)];
  expect(Math.abs(fitted.firstCapacityLoss.writes / model.firstCapacityLoss.writes - 1)).toBeLessThan(0.1);
});
