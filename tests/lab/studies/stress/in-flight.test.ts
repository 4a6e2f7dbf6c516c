import { expect, test } from "vitest";
import { readScenario } from "../../../../lab/rig/faults/scenario-text.js";
import { InFlight } from "../../../../lab/studies/stress/in-flight.js";
import { replayScenario } from "../../../../lab/studies/stress/scenarios.js";
import { fillWithData, Shadow } from "../../../../lab/studies/stress/shadow.js";

/** Data 1, 2 and 3 are written to one line, with those tags. */
function afterCut(completed) {
  const shadow = new Shadow(1);
  const inFlight = new InFlight(shadow);
  for (const data of [1, 2, 3]) {
    inFlight.begin(data, 0, data);
    shadow.attempt(0, data);
    inFlight.accept();
    shadow.acknowledge(0);
  }
  for (const tag of completed) inFlight.complete(tag);
  inFlight.takeBack();
  return shadow;
}

function passes(shadow, data) {
  const line = new Int32Array(17);
  fillWithData(line, data);
  try {
    shadow.check(0, 0, line);
    return true;
  } catch {
    return false;
  }
}

test.each([
  [[], [0, 1, 2, 3]],
  [[1], [1, 2, 3]],
  [[2], [2, 3]],
  [[1, 2, 3], [3]],
])("with writes %j complete at a cut, a line may hold %j", (completed, allowed) => {
  expect([0, 1, 2, 3, 4].filter((data) => passes(afterCut(completed), data))).toEqual(allowed);
});

test("a line keeps the data that it has shown", () => {
  const shadow = afterCut([]);
  expect([2, 3, 0, 2].map((data) => passes(shadow, data))).toEqual([true, false, false, true]);
});

test.each([
  ["afterCycles: 1000", 1, 1],
  ["afterCycles: 1e6", 0, 0],
  ["afterCycles: 0, table: journal, skip: 2", 1, 1],
  ["afterCycles: 0, table: journal, skip: 3", 1, 0],
  ["afterCycles: 1e6 }, { at: 1, fault: power-cut, afterCycles: 1000", 1, 1],
])("a cut with { %s } among three writes", (cut, powerCuts, cutsWithWritesInFlight) => {
  const accesses = [0, 64, 128].map((write) => `{ write: ${write}, data: 7 }`);
  const scenario = readScenario(`{ version: 1, accesses: [${accesses}], faults: [{ fault: power-cut, ${cut} }] }`, "s");
  const trial = replayScenario([{ origin: "test", settings: { capacity: "8KiB" } }], scenario);
  expect(trial).toMatchObject({ isTimed: true, failure: undefined, cutsWithWritesInFlight, injector: { powerCuts } });
});
