import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../support/cli.js";

const { folder } = scratch();

/** The folder of a module in lab/, and the module that it imports. */
const FORBIDDEN = [
  ["base/io", "config/schema"],
  ["base", "index"],
  ["config", "traces/formats/index"],
  ["config/stages", "rig/rig"],
  ["rig/life", "traces/open"],
  ["rig/life/skipping", "system"],
  ["traces", "report/table"],
  ["report", "studies/run/page"],
  ["rig", "engine/cuts"],
  ["engine", "memory/create"],
  ["memory", "studies/run/study"],
  ["studies", "studies/run/study"],
  ["studies/run", "cli/terminal"],
  ["studies/run", "library"],
  ["studies/run", "studies/wear/study"],
  ["studies/run", "studies/list"],
  ["studies/new", "studies/lifetime/forecast/spread"],
  ["studies/lifetime/forecast", "studies/wear/study"],
  ["studies/lifetime/forecast", "studies/list"],
  ["studies/sweep", "studies/stress/campaign"],
  ["studies/reproduce/papers", "studies/run/study"],
  [".", "cli/terminal"],
];
const ALLOWED = [
  ["config", "base/io/compression/index"],
  ["rig/life", "rig/rig"],
  ["studies/run", "rig/faults/script"],
  ["studies/run", "studies/flags"],
  ["studies/lifetime/forecast", "studies/lifetime/result"],
  ["studies/sweep", "studies/list"],
  ["studies/reproduce/papers", "studies/list"],
  ["cli", "studies/sweep/definition"],
  ["studies/new", "memory/create"],
  [".", "studies/run/study"],
];

function write(path, text) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

test("the linter refuses an import from above, from another study or in a cycle", () => {
  cpSync(join(ROOT, "biome.json"), join(folder, "biome.json"));
  const paths = [...FORBIDDEN, ...ALLOWED].map(([from, to], index) => {
    const path = join("lab", from, `case${index}.ts`);
    write(path, `import type { A } from "${relative(from, to).replace(/^(?!\.)/, "./")}.js";\nexport type B = A;\n`);
    return path;
  });
  write("lab/base/hen.ts", 'import "./egg.js";\n');
  write("lab/base/egg.ts", 'import "./hen.js";\n');
  const flags = ["--vcs-enabled=false", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(join(ROOT, "node_modules/.bin/biome"), ["lint", ...flags], {
    cwd: folder,
    encoding: "utf8",
  });
  const refusedBy = (rule) =>
    [...stdout.matchAll(new RegExp(`${rule},file=.*?(lab/[^,]*)`, "g"))].map(([, path]) => path);
  expect(new Set(refusedBy("noRestrictedImports"))).toEqual(new Set(paths.slice(0, FORBIDDEN.length)));
  expect(refusedBy("noImportCycles").sort()).toEqual(["lab/base/egg.ts", "lab/base/hen.ts"]);
});
