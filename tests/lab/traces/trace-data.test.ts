import { describe, expect, test } from "vitest";
import { ReadChecker } from "../../../lab/engine/read-checker.js";
import { Rig } from "../../../lab/rig/rig.js";
import { lifetimeStudy } from "../../../lab/studies/lifetime/study.js";
import { play } from "../../../lab/studies/run/play.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { wearStudy } from "../../../lab/studies/wear/study.js";
import { prepareStreams } from "../../../lab/traces/open.js";
import { configOf } from "../../support/bench.js";
import { scratch } from "../../support/cli.js";

const { file } = scratch();

/** NVMain writes to one line, each of a byte that is repeated. */
const writesOf = (...bytes) => bytes.map((byte, at) => `${at} W 0x40 ${byte.repeat(64)} 0\n`).join("");

test("a run leaves the trace's bytes in the cells, merged across lines, and checks reads against them", async () => {
  const config = configOf({ capacity: "64KiB", leveler: "none", scheme: "secded" });
  const trace = file("trace", "0: write 0x3e 0xd4c3b2a1\n1: write 0x3d 0x0201\n2: (128) read 0x0\n");
  const checker = new ReadChecker(64, 1);
  const run = await play(new Rig(config), await (await prepareStreams(config, [trace], 1))(), {
    checker,
    onProgress: () => {},
  });
  const lines = [0, 1].map((line) => {
    const cells = new Int32Array(18);
    run.rig.cells.read(0, line, cells);
    return cells;
  });
  const stored = lines.map((cells) => Buffer.from(cells.buffer).toString("hex", 0, 64)).join("");
  expect(stored).toBe(`${"00".repeat(0x3d)}0102b2c3d4${"00".repeat(62)}`);
  expect(run.requests).toMatchObject({ checkedReads: 1, wrongReads: 0 });
  lines[1][9] ^= 1;
  expect([checker.isRight(0, 0, lines[0]), checker.isRight(0, 1, lines[1])]).toEqual([true, false]);
});

describe("wear", () => {
  const study = (content, settings = {}) =>
    wearStudy(configOf({ capacity: "64KiB", leveler: "none", "wear.writeRate": 64, ...settings }), {
      traces: [file("trace", content)],
    });
  const seconds = (result) => Math.round(result.years.simulated * 31_557_600);

  test("follows the flips of the busiest cell", async () => {
    // A write a second. The lowest bit of each byte flips three times in eight, and the next one once.
    const result = await study(writesOf("01", "01", "00", "00", "03", "03", "03", "03"));
    expect(result.flips).toEqual({ total: 4 * 64, maxCellFlips: 3, sharePerWrite: 1 / 16 });
    expect([result.wear.maxLineWrites, result.config.cells.wear]).toEqual([8, "flips"]);
    expect(seconds(result)).toBe(Math.round((1e8 * 8) / 3));
  });

  test("is spared by Flip-N-Write", async () => {
    const [plain, inverting] = [
      await study(writesOf("fe", "00")),
      await study(writesOf("fe", "00"), { "cells.flipNWrite": true }),
    ];
    expect([plain.flips.total, inverting.flips.total]).toEqual([2 * 7 * 64, 2 * 64]);
  });

  test("counts the flips of a leveler's moves, which carry the data", async () => {
    const result = await study(writesOf("ff"), { leveler: "dsa", "leveling.dsa.threshold": 4, "wear.passes": 6 });
    expect([result.leveling.moves.hotChunk.count, result.flips.total]).toEqual([1, 2 * 512]);
    expect(result.warnings).toEqual([expect.stringContaining("write again what the lines already hold")]);
  });

  test("takes random data for data that is all zeros, or is to be ignored", async () => {
    const [zeros, ignored] = [await study(writesOf("00")), await study(writesOf("ff"), { "trace.data": "ignore" })];
    expect([seconds(zeros), seconds(ignored), ignored.flips]).toEqual([2e8, 2e8, undefined]);
    expect(zeros.warnings).toEqual([expect.stringContaining("all zeros")]);
  });
});

describe("lifetime", () => {
  const cells = { distribution: "constant", meanEndurance: 300 };
  const study = (content, settings = {}) => {
    const all = { capacity: "64KiB", leveler: "none", scheme: "fail-stop", "lifetime.method": "replay", cells };
    return lifetimeStudy([{ origin: "test", settings: { ...all, ...settings } }], { traces: [file("trace", content)] });
  };

  test.each([
    [["ff", "00"], 300],
    [["ff", "ff", "ff", "00", "00", "00"], 898],
    // This data would never flip again, so random data stands in: half a flip a write.
    [["ff"], 600],
  ])("with data %j, the first cell dies at write %d", async (bytes, writes) => {
    expect((await study(writesOf(...bytes))).firstFault.writes).toBe(writes);
  });

  test("parts of a line that never change do not flip from pass to pass", async () => {
    const result = await study("0: write 0x0 0xff\n1: write 0x1 0xff\n");
    expect([result.firstFault.writes, result.traces[0].hasData]).toEqual([600, undefined]);
  });

  test("ends with a message if the only cell that flips has been corrected for", async () => {
    const settings = { scheme: "ecp", capacity: "4KiB", "cells.checkCellsWear": false, "lifetime.writeBudget": 1000 };
    await expect(
      study("0: write 0x0 0x01\n1: write 0x0 0x00\n", { ...settings, "cells.meanEndurance": 50 }),
    ).rejects.toThrow("too few cells");
  });

  test("so does one hot line with no data, which its group stands in for", async () => {
    const settings = { scheme: "repram-dim2", seed: 2, "lifetime.writeBudget": 1000 };
    await expect(
      study("0x0 W\n", { ...settings, cells: { meanEndurance: 100, checkCellsWear: false } }),
    ).rejects.toThrow("too few lines");
  });
});

test.each([
  [["ff", "00"], true],
  [["ff", "ff"], false],
])("a run that writes %j again and again wears a line out: %s", async (bytes, wearsOut) => {
  const cells = { distribution: "constant", meanEndurance: 50 };
  const config = configOf({ capacity: "64KiB", leveler: "none", scheme: "fail-stop", sparePages: 0, cells });
  const trace = file("trace", writesOf(...Array(100).fill(bytes).flat()));
  expect((await runStudy(config, { traces: [trace], baseline: false })).device.readOnly).toBe(wearsOut);
});
