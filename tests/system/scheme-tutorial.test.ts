import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { chalco, ROOT, scratch } from "../support/cli.js";

const { folder, file } = scratch();

const page = readFileSync(join(ROOT, "docs/scheme-tutorial.md"), "utf8");
const [byteFlip, spareLine] = [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);

function stress(name, code, runs) {
  const flags = ["--runs", `${runs}`, "--set", "stress.accesses=2000", "--out", join(folder, "failure.yaml")];
  return chalco(["stress", ...flags, "--firmware", file(name, code), "--json"]);
}

test.each([
  ["byte-flip", byteFlip],
  ["spare-line", spareLine],
])("%s passes stress, power cuts included", (name, code) => {
  const { status, stdout } = stress(`${name}.ts`, code, 6);
  const { config, powerCuts } = JSON.parse(stdout);
  expect([status, config.scheme, powerCuts > 0]).toEqual([0, name, true]);
});

test("the line code is caught once it programs no repair", () => {
  const { status, stderr } = stress("faulty.ts", byteFlip.replace("plan = Repair.allCells;", ""), 6);
  expect([status, stderr]).toEqual([1, expect.stringContaining("replay it with")]);
});
