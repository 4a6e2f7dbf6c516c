import { expect, test, vi } from "vitest";
import { Status } from "../../hal/status.js";
import { brokenInvariants } from "../support/invariants.js";
import { pair, parityGroup, pastFirstLevel, secondLevelDevice, smallDevice } from "../support/scenes.js";

function prepared(bench, prepare) {
  prepare(bench);
  return bench;
}

const breakPages = (pages) => (bench) => {
  for (const page of pages) bench.breakByte(page, 1, 10 * page);
};
const killReserve = (bench) => {
  for (const page of bench.reservePages()) bench.killPage(page);
};
const killNeighboursByte = (bench) => bench.write(0, 1, bench.stick(0, 1, [80, 81, 82, 83, 84, 85, 86, 87]));
const writeMarkedLine = (bench) => bench.write(0, 1);
const NO_RESERVE = { "repram.reservePages": 0 };

/** A device with eager levelers, on which the next write to line 1 of page 0 sets off a move. */
function hammered(leveler, earlierMoves) {
  const leveling = { segmentSize: 256, chunkSize: 128, "dsa.threshold": 1, "segmentSwap.threshold": 1 };
  const bench = smallDevice("secded", {
    leveler,
    leveling: { ...leveling, "dsa.moveBudget": 100, "startGap.interval": 1, "pageSwap.interval": 1 },
  });
  for (let write = 0; write <= earlierMoves; write++) bench.write(0, 1);
  return bench;
}

test.each([
  ["dsa", 9, ["expiry"]],
  ["dsa", 2, ["expiry", "returnHome", "newHome", "refill"]],
  ["segment-swap", 0, ["swap"]],
  ["page-swap", 0, ["swap"]],
  ["start-gap", 0, ["gap"]],
])("the %s scene after %d moves makes the moves that it is there for", (leveler, earlierMoves, causes) => {
  const bench = hammered(leveler, earlierMoves);
  bench.monitor.resetCounts();
  writeMarkedLine(bench);
  const moves = bench.monitor.countsUnder("leveling.moves.");
  expect(Object.keys(moves).filter((cause) => moves[cause] > 0)).toEqual(causes);
});

/** A device, and the step during which the power fails. */
const CASES = {
  "a fail-stop write": [() => smallDevice("fail-stop"), writeMarkedLine],
  "a SECDED write": [() => smallDevice("repram-dim2"), writeMarkedLine],
  "an ECP write that needs new pointers": [
    () => prepared(smallDevice("ecp"), breakPages([0])),
    (bench) => bench.breakByte(0, 1, 9),
  ],
  "a turn of the excess pages": [() => smallDevice("secded", { sparing: "pcd", rotationInterval: 1 }), writeMarkedLine],
  "a parity write": [() => parityGroup(), writeMarkedLine],
  "a mirror write": [() => pair("repram-dim1"), writeMarkedLine],
  "marking a member's new fault": [() => parityGroup(), (bench) => bench.breakByte(0, 1, 40)],
  "marking a mirror's new fault": [() => pair("repram-dim1"), (bench) => bench.breakByte(0, 1, 40)],
  "a page's entry into a group": [() => prepared(smallDevice("repram-dim2"), breakPages([0, 1])), breakPages([2])],
  "the forming of a mirrored pair": [
    () => prepared(secondLevelDevice("repram-dim1"), (bench) => pastFirstLevel(bench, 0)),
    (bench) => pastFirstLevel(bench, 1),
  ],
  "a write that kills a neighbour's byte, and the regrouping": [
    () => prepared(parityGroup(), breakPages([3])),
    killNeighboursByte,
  ],
  "the same with no reserve page": [() => prepared(parityGroup(), killReserve), killNeighboursByte],
  "the same with no page at all": [() => prepared(parityGroup({ sparePages: 0 }), killReserve), killNeighboursByte],
  "the same in a mirrored pair": [() => pair("repram-dim1"), killNeighboursByte],
  "a group that forms while the parity buffer is full": [
    () => prepared(parityGroup({ "repram.parityBuffer": 256 }), breakPages([3, 4])),
    breakPages([5]),
  ],
  "a write that spills": [
    () => prepared(parityGroup({ "repram.parityBuffer": 256 }), breakPages([3, 4, 5])),
    writeMarkedLine,
  ],
  "a retirement whose first spare fails": [
    () => prepared(smallDevice("secded"), (bench) => bench.killPage(bench.sparePages()[0])),
    breakPages([0]),
  ],
  "a retirement onto a recycled page": [
    () => prepared(smallDevice("repram-dim2", { ...NO_RESERVE, sparePages: 3 }), breakPages([0, 1, 2])),
    breakPages([3]),
  ],
  "a retirement onto recycled pages that fail": [
    () =>
      prepared(smallDevice("repram-dim2", { ...NO_RESERVE, sparePages: 3 }), (bench) => {
        breakPages([0, 1, 2])(bench);
        for (const page of [0, 1, 2]) bench.stick(page, 1, [0, 1, 2, 3, 80, 81, 82, 83, 160, 161, 162, 163]);
      }),
    breakPages([3]),
  ],
  "a hot-chunk move": [() => hammered("dsa", 9), writeMarkedLine],
  "a pool refill": [() => hammered("dsa", 2), writeMarkedLine],
  "a segment swap": [() => hammered("segment-swap", 0), writeMarkedLine],
  "a page swap": [() => hammered("page-swap", 0), writeMarkedLine],
  "a move of the gap": [() => hammered("start-gap", 0), writeMarkedLine],
  "the write that finds no page left": [() => smallDevice("secded", { sparePages: 0 }), breakPages([0])],
};

/** Cuts the power in a step, and checks what is left. Returns where the cut fell, or undefined if the step ended first. */
function cutAndCheck(scene, step, calls, tearSeed) {
  const bench = scene();
  const tear = vi.spyOn(bench.rig.emulator.pcm, "tear");
  if (!bench.cutDuring(calls, tearSeed, () => step(bench))) return undefined;
  const where = tear.mock.calls.length > 0 ? "in a PCM write" : "between calls";
  // Recovery is itself cut twice, at points that vary.
  for (const stride of [7, 13]) bench.cutDuring((stride * calls) % 400, calls, () => bench.rig.powerCycle());
  bench.rig.powerCycle();
  expect([...bench.wrongLines(), ...brokenInvariants(bench)], `cut after ${calls} calls`).toEqual([]);

  const status = bench.write(0, 1);
  expect(status === Status.ok || bench.rig.controller.sparing.isReadOnly).toBe(true);
  expect([...bench.fill().wrongLines(), ...brokenInvariants(bench)], `writes after ${calls} calls`).toEqual([]);
  return where;
}

test.each(Object.entries(CASES))("power can fail at every point of %s", (_, [scene, step]) => {
  let tornWrites = 0;
  for (let calls = 0; ; calls++) {
    const where = cutAndCheck(scene, step, calls, 0);
    if (where === undefined) break;
    if (where === "in a PCM write" && cutAndCheck(scene, step, calls, calls + 1)) tornWrites++;
  }
  expect(tornWrites).toBeGreaterThan(0);
});
