import fc from "fast-check";
import { expect, test } from "vitest";
import { Status } from "../../hal/status.js";
import { Bench } from "../support/bench.js";
import { brokenInvariants } from "../support/invariants.js";

/** Writes every line in turn until a write is refused. */
function wearOut(bench, afterEachRound = () => {}) {
  for (;;) {
    let isRefused = false;
    bench.eachLine((page, line) => {
      isRefused ||= bench.write(page, line) !== Status.ok;
    });
    if (isRefused) return;
    afterEachRound();
  }
}

test.each([
  ["fail-stop", []],
  ["secded", ["reads.corrected"]],
  ["ecp", []],
  ["drm", ["recycling.mirroredPairs"]],
  ["repram-dim1", ["reads.corrected", "recycling.groupsOfThree", "recycling.disbandings", "recycling.mirroredPairs"]],
  ["repram-dim2", ["reads.corrected", "recycling.groupsOfThree", "recycling.disbandings", "recycling.groupsOfTwo"]],
])("%s: 128 KiB wears out through every level, and keeps every acknowledged write", (scheme, levels) => {
  const bench = new Bench({ scheme, capacity: "128KiB", cells: { meanEndurance: 300 } });
  let rounds = 0;
  wearOut(bench, () => {
    if (++rounds % 20 === 0) expect([...bench.wrongLines(), ...brokenInvariants(bench)]).toEqual([]);
  });
  for (const level of [...levels, "sparing.replacements"]) expect(bench.monitor.count(level), level).toBeGreaterThan(0);
  for (let boot = 0; boot < 2; boot++) {
    expect(bench.write(3, 3)).toBe(Status.readOnly);
    expect([...bench.wrongLines(), ...brokenInvariants(bench)]).toEqual([]);
    bench.rig.powerCycle();
  }
});

test.each(["dsa", "segment-swap", "start-gap", "page-swap"])(
  "128 KiB reaches the second level under %s too",
  (leveler) => {
    const bench = new Bench({ leveler, capacity: "128KiB", cells: { meanEndurance: 300 } });
    wearOut(bench);
    bench.rig.powerCycle();
    expect(bench.monitor.count("recycling.groupsOfTwo")).toBeGreaterThan(0);
    expect([...bench.wrongLines(), ...brokenInvariants(bench)]).toEqual([]);
  },
);

test("any small device keeps its data until it is read-only, with the power failing all the while", () => {
  const settings = fc.record({
    seed: fc.nat(),
    scheme: fc.constantFrom(
      "secded",
      "repram-dim1",
      "repram-dim2",
      "repram-dim1",
      "repram-dim2",
      "fail-stop",
      "ecp",
      "drm",
    ),
    sparing: fc.constantFrom("ps", "pcd"),
    rotationInterval: fc.constant(25),
    leveler: fc.constantFrom("none", "dsa", "segment-swap", "start-gap", "page-swap"),
    leveling: fc.constant({
      "dsa.threshold": 9,
      "segmentSwap.threshold": 40,
      "startGap.interval": 5,
      "pageSwap.interval": 30,
    }),
    sparePages: fc.nat(8),
    "cells.cov": fc.constantFrom(0.1, 0.2, 0.3),
    "cells.wear": fc.constantFrom("probability", "flips"),
    "repram.reservePages": fc.nat(8),
    "repram.parityBuffer": fc.constantFrom(256, 512, 2048),
    "repram.whenParityFull": fc.constantFrom("spill", "stop"),
    "repram.groupReads": fc.constantFrom("always", "on-fault"),
    "repram.matching.policy": fc.constantFrom("random", "first-fit"),
    "repram.mappingCache.entries": fc.constantFrom(1, 4, 1024),
    "repram.readBuffer.lines": fc.constantFrom(0, 8),
    "remapCache.entries": fc.constantFrom(2, 1024),
  });
  const property = fc.property(settings, (drawn) => {
    fc.pre(drawn.sparing === "ps" || drawn.leveler !== "start-gap");
    const flipNWrite = drawn["cells.wear"] === "flips" && drawn.seed % 2 === 0;
    const bench = new Bench({
      "cells.flipNWrite": flipNWrite,
      capacity: "3KiB",
      "pcm.pageSize": 256,
      "cells.meanEndurance": 100,
      ...drawn,
    });
    const { random } = bench;
    const work = () => {
      while (bench.write(random.below(bench.hostPages), random.below(bench.linesPerPage)) === Status.ok);
    };
    while (bench.cutDuring(random.below(1500), random.word(), work)) {
      while (bench.cutDuring(random.below(600), random.word(), () => bench.rig.powerCycle()));
      expect([...bench.wrongLines(), ...brokenInvariants(bench)]).toEqual([]);
    }
    expect(bench.rig.controller.sparing.isReadOnly).toBe(true);
    expect([...bench.wrongLines(), ...brokenInvariants(bench)]).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 80, endOnFailure: true });
});
