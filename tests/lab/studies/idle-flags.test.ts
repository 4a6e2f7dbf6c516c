import { join } from "node:path";
import { expect, test } from "vitest";
import { chalco, scratch } from "../../support/cli.js";

const { folder, file } = scratch();

test("a sweep warns of a flag that is idle at every point, and not of one that some point uses", () => {
  const sweep = file(
    "sweep.yaml",
    "{ command: lifetime, base: { method: model, cov: 0.3 }, grid: { seed: [1, 2], distribution: [constant, normal] } }",
  );
  const { status, stderr } = chalco(["sweep", sweep, "--out", join(folder, "out"), "--workers=1"]);
  expect([status, stderr]).toEqual([0, "chalco: --seed has no effect: the model leaves nothing to chance\n"]);
});

test("stress warns of the flags that a replay or a distribution makes idle", () => {
  const scenario = file("replay.yaml", "{ accesses: [{ read: 0 }], faults: [] }");
  const flags = ["--faults", scenario, "--runs=5", "--cov=0.1", "--set=cells.distribution=constant"];
  expect(chalco(["stress", ...flags]).stderr.split("\n")).toEqual([
    "chalco: --runs has no effect: a replay is one run",
    "chalco: --cov has no effect: it is for --distribution normal",
    "",
  ]);
});
