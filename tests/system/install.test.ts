import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../support/cli.js";
import { followRtlTutorial } from "./rtl/tutorial.js";

// These install the last commit, as a user would get it, and so need the npm registry.

const { folder } = scratch();

// Settings that npm passes to its scripts would tie the inner commands to this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

const PROGRAM = `import { createSystem, type ReadResult } from "chalco";
const system = createSystem({ capacity: "256KiB", scheme: "repram-dim1", cells: { meanEndurance: 500 } });
system.write(3, Uint8Array.of(7));
const result: ReadResult = system.read(3, 1);
// @ts-expect-error: the settings are typed
const misspelt = () => createSystem({ shceme: "none" });
console.log(result.status, result.data.join());
`;

const STUDIES = `import { describe, InputError, inspect, lifetime, type MemoryRequest, type Progress, type RunResult, run, spares, stress, wear } from "chalco";
const traces = ["node_modules/chalco/examples/bzip2.trace.gz"];
function* requests(): Generator<MemoryRequest> {
  yield { address: 64, write: true, data: Uint8Array.of(7), cycle: 10 };
  yield { address: 64 };
}
let last: Progress | undefined;
const ran: RunResult = await run({ requests: requests(), onProgress: (progress) => { last = progress; }, signal: AbortSignal.timeout(1e6) });
const figures: number[] = [
  ran.latency.read.meanCycles,
  (await run({ traces, settings: ran.config, baseline: false })).elapsedNs,
  (await wear({ traces, settings: { wear: { passes: 2 } } })).years.simulated,
  (await lifetime({ settings: { lifetime: { method: "model" } } })).normalizedLifetime,
  (await spares({ settings: { spares: { pages: 1000 } } })).ps.writes,
  (await stress({ settings: { stress: { runs: 2 } }, workers: 1 })).operations,
  (await inspect({ traces })).reads,
  (await describe({ settings: { capacity: "1GiB" } })).sram.totalBytes,
];
// @ts-expect-error: the options are typed
const refusal = await spares({ traces }).catch((error) => error instanceof InputError);
// @ts-expect-error: and so are the results
ran.latency.reed;
console.log(figures.filter((figure) => figure > 0).length, last?.share, refusal);
`;

function expectStudiesToWork(project) {
  writeFileSync(join(project, "studies.ts"), STUDIES);
  run(project, join(ROOT, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "studies.ts");
  expect(run(project, "node", "studies.js")).toBe("8 1 true\n");
  const title = run(project, "node", "--print", 'require("chalco/schemas/sweep.json").title');
  expect(title).toContain("sweep");
}

function expectUsable(name, source) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{"type": "module", "private": true}');
  writeFileSync(join(project, "program.ts"), PROGRAM);
  run(project, "npm", "install", "--prefer-offline", source);
  const result = JSON.parse(run(project, "npx", "--no", "chalco", "run", "--requests", "500", "--json"));
  expect(result.requests.completed).toBe(500);
  run(project, join(ROOT, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "program.ts");
  expect(run(project, "node", "program.js")).toBe("ok 7\n");
  expectStudiesToWork(project);
  return project;
}

const CONFORMANCE = `import { conformanceChecks } from "chalco/conformance";
import leveler from "./leveler.js";
for (const { name, run } of conformanceChecks(leveler)) console.log(name, run());
`;

/** The tutorial's leveler and both examples type-check; the first passes, and is caught once its boot forgets the position. */
function expectOwnStagesToWork(project) {
  const [, leveler] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/tutorial.md"), "utf8"));
  writeFileSync(join(project, "leveler.ts"), leveler);
  writeFileSync(join(project, "faulty.ts"), leveler.replace(/^.*this\.stored\.load.*\n/m, ""));
  writeFileSync(join(project, "conformance.ts"), CONFORMANCE);
  const examples = ["security-refresh.ts", "complement-scheme.ts"];
  for (const name of examples) cpSync(join(project, "node_modules/chalco/examples", name), join(project, name));
  const schemes = [...readFileSync(join(ROOT, "docs/scheme-tutorial.md"), "utf8").matchAll(/```ts\n(.*?)```/gs)];
  for (const [index, [, code]] of schemes.entries()) writeFileSync(join(project, `scheme${index}.ts`), code);
  const sources = ["conformance.ts", ...examples, ...schemes.map((_, index) => `scheme${index}.ts`)];
  run(project, join(ROOT, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", ...sources);
  expect(run(project, "node", "conformance.js")).toContain("keeps it through power cuts");

  const stress = (...flags) => run(project, "npx", "--no", "chalco", "stress", "--json", ...flags);
  expect(JSON.parse(stress("--runs", "20", "--firmware", "leveler.ts")).powerCuts).toBeGreaterThan(0);
  expect(JSON.parse(stress("--runs", "20", "--firmware", examples.join())).config.scheme).toBe("complement");
  expect(() => stress("--runs", "20", "--firmware", "faulty.ts", "--out", "failure.yaml")).toThrow("replay it with");
  expect(() => stress("--faults", "failure.yaml")).toThrow(/the line at 0x\w+ reads/);
}

test("npm start works on a fresh clone, and its package installs elsewhere", () => {
  run(folder, "git", "clone", "--quiet", ROOT, "clone");
  const clone = join(folder, "clone");
  expect(run(clone, "npm", "start")).toMatch(/Integrity +[\d,]+ reads checked, 0 wrong/);
  const project = expectUsable("from-pack", join(clone, run(clone, "npm", "pack", "--silent").trim()));
  expectOwnStagesToWork(project);
  followRtlTutorial(project, env);
});

test("the package installs from a git URL", () => {
  expectUsable("from-git", `git+${pathToFileURL(ROOT)}`);
});
