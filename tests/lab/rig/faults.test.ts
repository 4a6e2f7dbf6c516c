import { expect, test } from "vitest";
import { FaultInjector } from "../../../lab/rig/faults/injector.js";
import { readScenario } from "../../../lab/rig/faults/scenario-text.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { configOf } from "../../support/bench.js";
import { chalco, scratch } from "../../support/cli.js";

const { file } = scratch();
const withFaults = (...faults) => `version: 1\nfaults:\n${faults.map((fault) => `  - ${fault}\n`).join("")}`;

function run(settings, ...faults) {
  const scenario = faults.length > 0 ? readScenario(withFaults(...faults), "scenario") : undefined;
  const workload = { requests: 3000, footprint: "64KiB", instructionsBetween: 100 };
  return runStudy(configOf({ capacity: "1MiB", workload, ...settings }), { traces: [], baseline: false, scenario });
}

test.each([
  [
    withFaults("{ fault: flip, address: 0, bit: 1 }", "{ fault: melt }"),
    "s.yaml, line 4: faults[1].fault: expected stuck, dead-line",
  ],
  [withFaults("fault: stuck\n    adress: 0\n    bit: 1"), "line 4: faults[0].adress: there is no such field here"],
  [
    withFaults("fault: stuck\n    address: 0\n    bit: 1\n    value: 2"),
    "line 6: faults[0].value: expected a whole number from 0 to 1",
  ],
  [withFaults("{ at: soon, fault: power-cut }"), "line 3: faults[0].at: expected a whole number"],
  [withFaults("{ fault: flip, address: 0 }"), "line 3: faults[0].bit: expected a bit from 0 to 511"],
  [withFaults("{ fault: flip, address: 63, bit: 8 }"), "faults[0].bit: that bit lies past the end"],
  [withFaults("{ fault: flip, page: 1, cells: check, bit: 64 }"), "check cells 0 to 63"],
  [withFaults("{ fault: dead-line }"), "faults[0].address: give an address, or a physical page"],
  [withFaults("{ fault: dead-line, address: 0, page: 1 }"), "not both"],
  [withFaults("{ fault: power-cut, word: 32 }"), "faults[0].table: word and skip choose among the writes to a table"],
  ["version: 0\nfaults: []", "version: expected 1"],
  ["version: 2\nnewer: true", "line 1: version: expected 1"],
  ["version: 1\nfaults: [", "not valid YAML or JSON"],
  ["", "s.yaml: expected version and faults"],
])("a malformed scenario is refused (%#)", (text, message) => {
  expect(() => readScenario(text, "s.yaml")).toThrow(message);
});

test("numbers may be written with separators, and a place must exist", async () => {
  expect(readScenario(withFaults("at: 1,000\n    fault: power-cut"), "s").faults[0].at).toBe(1000);
  await expect(run({}, "{ fault: dead-page, page: 9999 }")).rejects.toThrow(
    "line 3: faults[0].page: the device has pages 0 to",
  );
});

test("finding where an address lies disturbs neither timing nor counts, though it may spill parity", async () => {
  const settings = { aged: "stress", "repram.readBuffer.lines": 16, "repram.mappingCache.entries": 4 };
  // These reads never come, so the faults have no effect of their own.
  const harmless = [100, 500, 900].map(
    (at) => `{ at: ${at}, fault: read-flip, address: ${at * 1000}, bit: 0, skip: 99999 }`,
  );
  const { faults, ...disturbed } = await run(settings, ...harmless);
  expect(faults).toEqual({ injected: 3, notReached: 0, powerCuts: 0 });
  expect(disturbed).toEqual(await run(settings));
});

test("in a run, a dead page is retired, and a request that is cut is made again after the boot", async () => {
  const result = await run(
    { scheme: "secded" },
    "{ at: 10, fault: dead-page, address: 0x2000 }",
    "{ at: 2000, fault: power-cut, afterCalls: 1, tear: 3, recoveryCuts: [2] }",
    "{ at: 5000, fault: failed-write }",
  );
  expect(result).toMatchObject({
    faults: { injected: 2, notReached: 1, powerCuts: 2 },
    requests: { completed: 3000 },
    integrity: { wrongReads: 0 },
    sparing: { replacements: 1 },
  });
  expect(result.breakdown.write.boot).toBeGreaterThan(0);
});

test("a cut that is aimed at a table waits for a write to it", async () => {
  const cut = "{ fault: power-cut, table: sparing.map }";
  const settings = { scheme: "secded", leveler: "none" };
  // Only a page that is replaced changes that table.
  expect((await run(settings, cut)).faults.powerCuts).toBe(0);
  const deadPage = "{ at: 10, fault: dead-page, address: 0x2000 }";
  expect(await run(settings, cut, deadPage)).toMatchObject({ faults: { powerCuts: 1 }, integrity: { wrongReads: 0 } });
  for (const later of ["skip: 2", "word: 7"]) {
    expect((await run(settings, cut.replace(" }", `, ${later} }`), deadPage)).faults.powerCuts).toBe(0);
  }
  await expect(run(settings, "{ fault: power-cut, table: map }")).rejects.toThrow(/lacks; use .*sparing\.map/);
});

test("an inspection leaves the fault filter as it was, though it makes a page fail", () => {
  const injector = new FaultInjector(configOf({ capacity: "256KiB", leveler: "none" }));
  const { controller, emulator } = injector.rig;
  const filter = emulator.sram.array("repram.filter");
  injector.inspect(() => {
    controller.sparing.rotate(0);
    controller.protection.release(3);
    expect(filter.some(Boolean)).toBe(true);
  });
  expect(filter.some(Boolean)).toBe(false);
});

test("the bare device shows a stuck bit as wrong data", () => {
  const scenario = file("stuck.yaml", withFaults("{ at: 1, fault: stuck, address: 0x1000, bit: 0, value: 1 }"));
  const { status, stdout } = chalco(["run", file("trace", "5 4096\n5 4096\n"), "--scheme=none", "--faults", scenario]);
  expect([status, stdout]).toEqual([1, expect.stringContaining("2 reads checked, 1 wrong")]);
});
