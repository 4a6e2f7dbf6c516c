import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { defineScheme } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import freeP from "../../examples/free-p.js";
import { SCHEMES } from "../../firmware/catalog.js";
import { conformanceChecks } from "../../lab/conformance.js";
import { NODES, ROOT, scratch } from "../support/cli.js";
import partitionInvert from "../support/partition-invert.js";

const { folder, file } = scratch();

describe.each([freeP, partitionInvert])("$name", (stage) => {
  for (const { name, run } of conformanceChecks(stage)) test(name, run);
});

test.each(["secded", "ecp", "coset"])("the parts of %s keep their state in the arena", (name) => {
  const scheme = defineScheme({ name: "mine", create: (context) => SCHEMES[name].create(context) });
  expect(conformanceChecks(scheme).find((check) => check.name.includes("arena")).run).not.toThrow();
});

describe.each(NODES)("under %s, in a folder with no package, and with no warning", (node) => {
  const stage =
    'defineLeveler({ name: "mine", create: (_, frames) => ({ boot() {}, read: frames.read, write: frames.write }) })';
  const imported = `import { defineLeveler } from "chalco/firmware";\nexport default ${stage};`;
  const required = `const { defineLeveler } = require("chalco/firmware");\nmodule.exports = ${stage};`;
  const typed = "enum Kind { plain }\n";
  const files = {
    "module.ts": typed + imported,
    "module.mts": typed + imported,
    "module.cts": typed + imported,
    "module.js": imported,
    "module.mjs": imported,
    "common.cjs": required,
    "common.js": required,
    "common.cts": typed + required,
    "requires-common.cjs": 'module.exports = require("./common.cjs");',
    "imports-common.ts": 'export { default } from "./common.cjs";',
    "imports-module.ts": 'export { default } from "./module.mjs";',
    "requires-typed.cts": 'module.exports = require("./common.cts");',
  };
  for (const [name, text] of Object.entries(files)) file(name, text);
  const chalco = (...args) =>
    spawnSync(node, [join(ROOT, "dist/bin/chalco.js"), ...args], { cwd: folder, encoding: "utf8" });

  test.each(Object.keys(files))("%s loads", (name) => {
    const { stdout, stderr } = chalco("describe", "--capacity", "64KiB", "--firmware", name);
    expect([stderr, stdout]).toEqual(["", expect.stringContaining("leveler mine")]);
  });

  test("a sweep's workers load CommonJS", () => {
    const base = { firmware: "common.cjs", capacity: "64KiB", workload: "hammer", requests: 100 };
    file("sweep.json", JSON.stringify({ command: "wear", base, grid: { seed: [1, 2] } }));
    const { status, stderr } = chalco("sweep", "sweep.json", "--out", `sweep-${NODES.indexOf(node)}`, "--workers", "2");
    expect([status, stderr]).toEqual([0, expect.not.stringMatching(/warning|fail/i)]);
  });
});
