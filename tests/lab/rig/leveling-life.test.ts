import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CountingCells } from "../../../emulator/cells/counting-cells.js";
import { Random } from "../../../emulator/random.js";
import { LEVELERS } from "../../../firmware/catalog.js";
import { LINE_WORDS } from "../../../firmware/stage.js";
import { firmwareSettingsOf, geometryOf, layoutOf } from "../../../lab/config/derive.js";
import { Rig } from "../../../lab/rig/rig.js";
import { LevelerSink } from "../../../lab/rig/wear/leveler-sink.js";
import { longRunOf } from "../../../lab/rig/wear/long-run.js";
import { configOf } from "../../support/bench.js";

const MOVING = Object.keys(LEVELERS).filter((leveler) => leveler !== "none");
const DATA = new Int32Array(LINE_WORDS);

function counting(settings) {
  const config = configOf({ scheme: "none", ...settings });
  const { linesPerPage } = geometryOf(config);
  const cells = new CountingCells(geometryOf(config));
  const sink = new LevelerSink(new Rig(config, { cells, untimed: true }), cells);
  const device = {
    config,
    hostWrites: 0,
    write(first, count = 1, mayBurst = true) {
      device.hostWrites += count;
      for (let at = first; at < first + count; at++) {
        const line = at % linesPerPage;
        const following = mayBurst ? Math.min(first + count - 1 - at, linesPerPage - 1 - line) : 0;
        at += sink.write(Math.floor(at / linesPerPage), line, DATA, at > first, following);
      }
    },
    counts: () =>
      Array.from({ length: layoutOf(config).frames * linesPerPage }, (_, at) =>
        cells.writesOf(Math.floor(at / linesPerPage), at % linesPerPage),
      ),
  };
  return device;
}

const sum = (values) => values.reduce((total, value) => total + value);

describe.each(MOVING)("%s", (leveler) => {
  test("keeps its worst line close to the mean of the lines at its position, however long it runs", () => {
    const leveling = {
      segmentSize: 1024,
      chunkSize: 256,
      "dsa.threshold": 20,
      "segmentSwap.threshold": 200,
      "startGap.interval": 5,
      "pageSwap.interval": 100,
    };
    const device = counting({ leveler, capacity: "16KiB", "pcm.pageSize": 256, leveling });
    const { blockLines } = longRunOf(device.config);
    const excessAfter = (passes) => {
      // Chunks that are hot, lukewarm and nearly cold. The lukewarm ones are those that keep coming home.
      for (let pass = 0; pass < passes; pass++) {
        for (const chunk of [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5, 10, ...(pass % 4 ? [] : [15, 20, 33])])
          device.write(4 * chunk, 4);
      }
      const counts = device.counts().slice(0, leveler === "start-gap" ? 257 : undefined);
      const means = Array.from({ length: blockLines }, (_, position) => {
        const alike = counts.filter((_, line) => line % blockLines === position);
        return sum(alike) / alike.length;
      });
      return Math.max(...counts) / Math.max(...means) - 1;
    };
    const [early, late] = [excessAfter(500), excessAfter(50_000)];
    expect(late).toBeLessThan(0.15);
    expect(late).toBeLessThan(early / 2);
  });

  test("wears the same lines in bursts as line by line", () => {
    const property = fc.property(
      fc.nat(),
      fc.constantFrom(64, 256, 2048),
      fc.constantFrom(128, 512),
      (seed, chunkSize, pageSize) => {
        const leveling = { segmentSize: 2048, chunkSize, "dsa.threshold": 4, "dsa.moveBudget": 0.5 };
        const settings = { leveler, seed, capacity: "16KiB", "pcm.pageSize": pageSize, leveling };
        const eager = { "leveling.segmentSwap.threshold": 9, "leveling.pageSwap.interval": 13 };
        const devices = [true, false].map(() => counting({ ...settings, ...eager }));
        const random = new Random(seed);
        for (let request = 0; request < 1000; request++) {
          const [first, count] = [random.below(random.below(2) ? 20 : 200), 1 + random.below(40)];
          for (const [at, device] of devices.entries()) device.write(first, count, at === 0);
        }
        expect(devices[0].counts()).toEqual(devices[1].counts());
      },
    );
    fc.assert(property, { seed: 1, numRuns: 8 });
  });
});

test.each([
  ["2MiB", 96],
  ["64MiB", 1],
  ["64MiB", 16_000],
])("on %s, single-line writes to %d pages cost DSA no more than its budget, and are spread", (capacity, pages) => {
  const device = counting({ leveler: "dsa", capacity });
  const random = new Random(1);
  // A tenth of the writes go to one line.
  for (let write = 0; write < 1e6; write++) device.write(write % 10 ? random.below(64 * pages) : 0);
  const counts = device.counts();
  expect(sum(counts) / 1e6).toBeGreaterThan(1.005);
  expect(sum(counts) / 1e6).toBeLessThan(1.1);
  expect(counts.reduce((most, count) => Math.max(most, count))).toBeLessThan(2e4);
});

test("Start-Gap's closed form gives every line's writes as stepping does, through many turns of the ring", () => {
  const property = fc.property(fc.nat(), fc.integer({ min: 2, max: 150 }), (seed, hostLines) => {
    // The gap stands still for a whole pass, so the closed form is exact at the end of each.
    const pass = [0, 0, 0, 1, hostLines - 1];
    const settings = { seed, capacity: 64 * hostLines, "pcm.pageSize": 64, "leveling.startGap.interval": 5 };
    const device = counting({ leveler: "start-gap", ...settings });
    const lines = Float64Array.from(new Set(pass));
    const shares = lines.map((line) => pass.filter((written) => written === line).length / 5);
    const load = { lines, shares, seed: firmwareSettingsOf(device.config, false).seed };
    const history = longRunOf(device.config).skipAhead(load);
    for (const passes of [1, hostLines - 2, 1, 1, 1, 7, 2 * hostLines ** 2]) {
      for (let count = 0; count < passes; count++) for (const line of pass) device.write(line);
      // The move that is due comes with the next write.
      for (const [line, writes] of device.counts().entries())
        expect(history(line, device.hostWrites - 1e-6)).toBeCloseTo(writes, 3);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});
