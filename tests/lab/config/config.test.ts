import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../lab/base/input-error.js";
import { readConfigFile } from "../../../lab/config/file.js";
import { resolveConfig } from "../../../lab/config/resolve.js";
import { SETTING_NAMES } from "../../../lab/config/schema.js";
import { configOf } from "../../support/bench.js";
import { ROOT, scratch } from "../../support/cli.js";

const { file } = scratch();

test("the defaults are the RePRAM paper's device, with DSA", () => {
  expect(configOf()).toMatchObject({
    capacity: 2 ** 32,
    scheme: "repram-dim2",
    leveler: "dsa",
    leveling: {
      segmentSize: 2 ** 17,
      chunkSize: 4096,
      dsa: { threshold: 100, recentSegments: 4096, poolSegments: 32 },
    },
    sparePages: 20_972,
    cells: { meanEndurance: 1e8, cov: 0.2, checkCellsWear: true },
    repram: { reservePages: 10_000, parityBuffer: 2 ** 24, switchFaults: 80, retireFaults: 160 },
  });
});

test.each([
  ["1GiB", 5243, 2500, 2 ** 22],
  ["64GiB", 335_545, 160_000, 2 ** 24],
  ["128KiB", 4, 16, 4 * 4096],
])("defaults scale to %s", (capacity, sparePages, reservePages, parityBuffer) => {
  expect(configOf({ capacity })).toMatchObject({ sparePages, repram: { reservePages, parityBuffer } });
});

test("a later layer overrides an earlier one, and both override the preset", () => {
  const config = resolveConfig([
    { origin: "file", settings: { preset: "repram", sparePages: 5, cells: { cov: 0.1, meanEndurance: 9 } } },
    { origin: "flag", settings: { "cells.cov": "0.3" } },
  ]);
  expect(config).toMatchObject({ sparePages: 5, cells: { cov: 0.3, meanEndurance: 9, checkCellsWear: false } });
});

test("a resolved configuration resolves to itself", () => {
  const config = configOf({ preset: "repram", capacity: "1MiB", aged: "stress" });
  expect(JSON.stringify(configOf(config))).toBe(JSON.stringify(config));
});

test.each([
  ["capacity", "4 GB", 2 ** 32],
  ["capacity", "1.5gib", 1.5 * 2 ** 30],
  ["capacity", "256K", 2 ** 18],
  ["pcm.writeNs", "1.1us", 1100],
  ["pcm.readNs", " 50 ns", 50],
  ["cells.meanEndurance", "1e7", 1e7],
  ["workload.requests", "1_000", 1000],
  ["workload.writeShare", "25%", 0.25],
  ["cells.checkCellsWear", "false", false],
  ["wear.writeRate", "10 MiB/s", 10 * 2 ** 20],
  ["scheme", "SECDED", "secded"],
])("%s takes %j", (name, text, value) => {
  expect(name.split(".").reduce((section, key) => section[key], configOf({ [name]: text }))).toBe(value);
});

test.each([
  [{ shceme: "none" }, 'test: unknown setting "shceme"; did you mean "scheme"?'],
  [{ cov: 0.1 }, 'did you mean "cells.cov"?'],
  [{ cell: { cov: 0.1 } }, 'did you mean "cells"?'],
  [JSON.parse('{"__proto__": {"seed": 2}}'), 'unknown setting "__proto__"'],
  [{ cells: 3 }, "cells is a group of settings, such as cells.distribution, but got 3"],
  [[1], "expected settings by name"],
  [
    { scheme: "raid" },
    'scheme must be none, fail-stop, secded, ecp, coset, drm, repram-dim1 or repram-dim2, not "raid"',
  ],
  [{ cells: { cov: -1 } }, "cells.cov must be a number from 0 to 2, not -1"],
  [{ seed: 1.5 }, "seed must be a whole number"],
  [{ seed: null }, "not an empty value"],
  [{ seed: "" }, "seed must be a whole number"],
  [{ capacity: "4 GHz" }, 'capacity must be a size from 64 B to 512 GiB, not "4 GHz"'],
  [{ capacity: "1,024KiB" }, "capacity must be a size"],
  [{ capacity: 5000 }, "must be a whole number of pages of 4 KiB"],
  [{ pcm: { banks: 3 } }, "pcm.banks must be a power of two"],
  [{ pcm: { pageSize: 64 }, capacity: "64GiB" }, "268,435,456 is the most"],
  [{ pcm: { drainFrom: 40 } }, "exceeds pcm.writeQueue"],
  [{ pcm: { drainTo: 32 } }, "must be below pcm.drainFrom"],
  [{ repram: { switchFaults: 200 } }, "must be below repram.retireFaults"],
  [{ repram: { retireFaults: 3000 } }, "has no room"],
  [{ scheme: "secded", aged: "average" }, 'has no "average" starting point'],
  [{ aged: "stress", repram: { whenParityFull: "stop" } }, "raise repram.parityBuffer"],
  [{ workload: { footprint: "8GiB" } }, "exceeds the capacity"],
  [{ leveling: { chunkSize: "256KiB" } }, "a segment is made of whole chunks"],
  [{ leveling: { dsa: { threshold: 0 } } }, "leveling.dsa.threshold must be a whole number from 1"],
  [{ leveling: { dsa: { poolSegments: 1 } } }, "the pool needs another"],
  [{ leveling: { dsa: { countOnReturn: 101 } } }, "exceeds leveling.dsa.threshold"],
  [{ capacity: "1MiB", leveling: { segmentSize: "1MiB" } }, "dsa needs two segments or more"],
  [{ capacity: "4KiB", leveler: "page-swap" }, "two pages or more"],
  [{ capacity: "128GiB", leveler: "start-gap" }, "a capacity of 64 GiB"],
  [{ wear: { writeRate: "fast" } }, "wear.writeRate must be auto, or bytes a second"],
  [{ sparing: "pcd", leveler: "start-gap" }, "pcd needs a leveler that can shrink"],
  [{ cells: { flipNWrite: true, wear: "probability" } }, "set cells.wear to flips"],
  [{ cells: { lowEndurance: 1e9 } }, "exceeds cells.highEndurance"],
  [{ lifetime: { compare: ["ecp", "raid"] } }, "lifetime.compare must be none, fail-stop"],
  [{ spares: { pages: 10, count: 10 } }, "must be fewer than the pages"],
  [{ spares: { distribution: "bimodal", pages: 10, weakPages: 11 } }, "cannot be more than the pages"],
  [{ version: 2, newer: true }, "needs a newer chalco"],
])("%j is refused", (settings, message) => {
  expect(() => configOf(settings)).toThrow(InputError);
  expect(() => configOf(settings)).toThrow(message);
});

describe("a configuration file", () => {
  test.each([
    ["YAML", "cells:\n  cov: 0.3 # wide\n"],
    ["JSON", '{\n\t"cells": {"cov": 0.3}\n}'],
    ["ended by carriage returns, with a no-break space", "# wide\rcells:\r  cov:\u00a00.3\r"],
    ["UTF-16 with CRLF", Buffer.from("\ufeffcells:\r\n  cov: 0.3\r\n", "utf16le")],
  ])("may be %s", async (_, content) => {
    expect(resolveConfig([await readConfigFile(file("config", content))]).cells.cov).toBe(0.3);
  });

  test.each([
    ["seed: 1\nseed: 2\n", /not valid YAML or JSON: .* at line 2/],
    ["# nothing\n", "holds no settings"],
    ["#".repeat(2 ** 20 + 1), "larger than 1 MiB"],
  ])("is refused when it is broken, empty or huge (%#)", async (content, message) => {
    await expect(readConfigFile(file("config", content))).rejects.toThrow(message);
  });
});

test("the manual lists each setting once, and no other", () => {
  const manual = ["configuration", "timing"]
    .map((page) => readFileSync(`${ROOT}/docs/${page}.md`, "utf8").split("\n## Settings")[1].split("\n## ")[0])
    .join("");
  const listed = [...manual.matchAll(/^\| `([\w.]+)` \|/gm)].map(([, name]) => name);
  expect(listed.toSorted()).toEqual(SETTING_NAMES.toSorted());
});
