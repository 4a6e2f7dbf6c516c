import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { NODES, ROOT, scratch } from "../support/cli.js";

const { folder, file } = scratch();
const MODULES = realpathSync(join(ROOT, "node_modules"));
const HOMES = [join(folder, "first-home"), join(folder, "some", "deeper", "second-home")];

/** Packs a copy of the checkout, which builds it, and returns the package's files by name. */
function packIn(home) {
  const isSource = (path) => ![".git", "dist", "node_modules"].includes(relative(ROOT, path));
  cpSync(ROOT, home, { recursive: true, filter: isSource });
  symlinkSync(MODULES, join(home, "node_modules"));
  const npm = (...args) => execFileSync("npm", args, { cwd: home, encoding: "utf8", stdio: "pipe" });
  // The package's own hook would install into the linked folder.
  npm("pkg", "delete", "scripts.prepack");
  const [{ files }] = JSON.parse(npm("pack", "--dry-run", "--json"));
  return new Map(files.map(({ path }) => [path, readFileSync(join(home, path))]));
}

let packages = [];
beforeAll(() => {
  packages = HOMES.map(packIn);
}, 300_000);

test("builds in two folders give the same bytes", () => {
  const [first, second] = packages.map((files) =>
    [...files].map(([path, bytes]) => `${path} ${createHash("sha256").update(bytes).digest("hex")}`),
  );
  expect(first).toContainEqual(expect.stringMatching(/^dist\/bin\/chalco\.js /));
  expect(second).toEqual(first);
});

test("no file of the package has a path of its builder's", () => {
  const [home] = HOMES;
  const paths = [basename(home), basename(folder), MODULES, relative(home, MODULES)];
  const telling = [...packages[0]].filter(([, bytes]) => paths.some((path) => bytes.includes(path)));
  expect(telling.map(([path]) => path)).toEqual([]);
});

test("the package has the compiled sources, and no tool that made or measured them", () => {
  const folders = new Set([...packages[0].keys()].map(dirname));
  expect(folders).toContain("dist/firmware");
  expect([...folders].filter((path) => /^(dist\/)?(bench|scripts|tests)\b/.test(path))).toEqual([]);
});

test("the command asks for Node's compile cache while it has loaded nothing but a small entry", () => {
  const bin = join(HOMES[0], "dist/bin");
  const entry = readFileSync(join(bin, "chalco.js"), "utf8");
  expect(entry.length).toBeLessThan(1000);
  expect(entry).not.toMatch(/^import .*"\./m);
  const hook = file(
    "cache.mjs",
    'import module from "node:module"; module.enableCompileCache = () => console.log("asked");',
  );
  const { stdout } = spawnSync(process.execPath, ["--import", hook, join(bin, "chalco.js"), "--version"]);
  expect(String(stdout)).toMatch(/^asked\n\d+\.\d+/);
});

const hasCompileCache = (node) =>
  spawnSync(node, ["-e", "require('node:module').enableCompileCache.name"]).status === 0;

for (const [index, node] of NODES.entries()) {
  test.skipIf(!hasCompileCache(node))(`under ${node}, a second run takes its largest chunks from the cache`, () => {
    const temporary = join(folder, `temporary-${index}`);
    const env = { PATH: process.env.PATH, TMPDIR: temporary, NODE_DEBUG_NATIVE: "COMPILE_CACHE" };
    const args = [join(HOMES[0], "dist/bin/chalco.js"), "run", "--requests=10"];
    const [first, second] = [1, 2].map(() => spawnSync(node, args, { env, encoding: "utf8" }));
    expect([second.status, second.stdout]).toEqual([0, first.stdout]);
    expect(readdirSync(temporary)).toEqual(["node-compile-cache"]);
    for (const chunk of ["program", "run"]) expect(second.stderr).toMatch(RegExp(`/${chunk}-.{8}\\.js was accepted`));
  });
}

test.each([
  ["--help", 5],
  ["run --requests=10", 10],
])("%s loads at most %i files", (line, most) => {
  file(
    "loads.mjs",
    `import { writeSync } from "node:fs";
    export function load(url, context, next) {
      writeSync(2, url + "\\n");
      return next(url, context);
    }`,
  );
  const hook = file(
    "register.mjs",
    'import { register } from "node:module"; register("./loads.mjs", import.meta.url);',
  );
  const args = ["--import", hook, join(HOMES[0], "dist/bin/chalco.js"), ...line.split(" ")];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect(status).toBe(0);
  expect(stderr.match(/^file:.*/gm).slice(most)).toEqual([]);
});
