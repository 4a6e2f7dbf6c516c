import { expect, test } from "vitest";
import { Bench } from "../support/bench.js";
import { cutWrites } from "../support/cuts-in-flight.js";
import { pair, parityGroup } from "../support/scenes.js";

const TIMED = {};
const SMALL = { capacity: "2KiB", pcm: { pageSize: 256 } };
// Short device times keep the number of cycles small enough to try each.
const FAST = {
  pcm: { pageSize: 256, readNs: 1, writeNs: 6, busMegatransfers: 24_000, banks: 4 },
  dram: { activateNs: 0.3, columnNs: 0.3, prechargeNs: 0.3, burstNs: 0.3 },
  "repram.mappingCache.missCycles": 5,
  "repram.reconstructCycles": 1,
  "repram.spillCycles": 30,
};
const small = (settings) => new Bench({ ...SMALL, ...FAST, ...settings }, TIMED).fill();

/** Every line of some pages, and then the first two again. */
const allLines = (pages) => [
  ...pages.flatMap((page) => [0, 1, 2, 3].map((line) => [page, line])),
  [pages[0], 0],
  [pages[0], 1],
];

function twoGroups(settings) {
  const bench = parityGroup({ ...FAST, "repram.parityBuffer": 256, ...settings }, TIMED);
  for (const page of [3, 4, 5]) bench.breakByte(page, 1, 10 * page);
  return bench;
}

function dying(bench, pages) {
  for (const page of pages) bench.killPage(page);
  return bench;
}

const ACROSS_GROUPS = [0, 1, 2, 3].flatMap((line) => [0, 3, 1, 4].map((page) => [page, line]));
const MOVING = { "leveling.dsa.threshold": 2, "leveling.startGap.interval": 3, "leveling.pageSwap.interval": 6 };

test.each([
  ["secded", () => small({ scheme: "secded" }), allLines([0, 1, 2])],
  ["a full write queue", () => small({ scheme: "ecp", "pcm.writeQueue": 4 }), allLines([0, 1, 2])],
  [
    "row buffers and pausing",
    () => twoGroups({ "pcm.rowBuffer.enabled": true, "pcm.writePausing": true }),
    allLines([0, 1]),
  ],
  ["a parity group", () => parityGroup(FAST, TIMED), allLines([0, 1, 2])],
  ["on-fault reads", () => parityGroup({ ...FAST, "repram.groupReads": "on-fault" }, TIMED), allLines([0, 1, 2])],
  ["a mirror", () => pair("repram-dim1", FAST, TIMED), allLines([0, 1])],
  ["spills by page", () => twoGroups({}), ACROSS_GROUPS],
  ["spills by line", () => twoGroups({ "repram.parityByLine.enabled": true }), ACROSS_GROUPS],
  ["pages that fail", () => dying(small({ scheme: "secded", sparePages: 3 }), [1, 2]), allLines([0, 1, 2])],
  ["a member that fails", () => dying(parityGroup(FAST, TIMED), [1]), allLines([0, 1])],
  ["the last spare", () => dying(small({ scheme: "secded", sparePages: 1 }), [1, 2]), allLines([0, 1, 2])],
  ...["dsa", "start-gap", "page-swap"].map((leveler) => [
    leveler,
    () => small({ leveler, ...MOVING }),
    allLines([0, 1]),
  ]),
])("a cut at any cycle loses nothing: %s", (_, build, writes) => {
  let most = 0;
  for (let cycles = 0, met = 0; met !== undefined; cycles += 1 + (cycles >> 8)) {
    const bench = build();
    met = cutWrites(bench, writes, cycles, cycles + 1);
    most = Math.max(most, met ?? 0);
    if (met !== undefined) expect([cycles, bench.wrongLines()]).toEqual([cycles, []]);
  }
  expect(most).toBeGreaterThan(2);
});

test("lines of two pages that all fail as boot redoes them are held together, and move with their pages", () => {
  for (const scheme of ["secded", "repram-dim2"]) {
    const bench = small({ scheme, sparePages: 3, "pcm.writeNs": 1000, "pcm.banks": 16 });
    const { reboot } = bench.rig;
    bench.rig.reboot = () => reboot.call(dying(bench, [0, 1]).rig);
    expect(cutWrites(bench, allLines([0, 1]).slice(0, 8), 2000, 1)).toBe(8);
    expect(bench.wrongLines()).toEqual([]);
    const moved = bench.monitor.count("sparing.replacements") + bench.monitor.count("recycling.parkings");
    expect(moved).toBeGreaterThanOrEqual(2);
    // The last page has let go of its further lines in SRAM alone, so this boot finds them without their first.
    const phases = () => bench.rig.emulator.dram.contents("journal").filter((_, word) => word % 64 === 18);
    expect(phases()).toContain(3);
    bench.rig.powerCycle();
    expect(new Set(phases())).toEqual(new Set([0]));
    bench.fill().rig.powerCycle();
    expect(bench.wrongLines()).toEqual([]);
  }
});

test("the check can fail: a boot that redoes only one record leaves torn lines", () => {
  const bench = small({ scheme: "secded", "pcm.writeNs": 1000, "pcm.banks": 16 });
  const journal = bench.rig.emulator.dram.contents("journal");
  const { reboot } = bench.rig;
  bench.rig.reboot = () => {
    const slots = Array.from({ length: journal.length / 64 }, (_, slot) => 64 * slot + 18).filter(
      (at) => journal[at] === 1,
    );
    for (const at of slots.slice(1)) journal[at] = 0;
    reboot.call(bench.rig);
  };
  cutWrites(bench, allLines([0]).slice(0, 4), 2000, 1);
  expect(bench.wrongLines()).toHaveLength(3);
});
