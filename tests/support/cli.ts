import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { afterAll } from "vitest";

export const ROOT = resolve(import.meta.dirname, "../..");

/** Real traces are not part of the project. Tests that need them are skipped where they are absent. */
export const TRACES = process.env.CHALCO_TRACES ?? resolve(ROOT, "../shared/traces");
export const hasTraces = existsSync(TRACES);

/** More versions of Node can be named, as a list of their programs. */
export const NODES = [process.execPath, ...(process.env.CHALCO_NODES?.split(delimiter) ?? [])];

/** Runs the compiled command. A test that patches one of its modules needs it unbundled. */
export function chalco(args, { input = "", stdout = "pipe", nodeFlags = [], bundled = true } = {}) {
  const main = join(ROOT, bundled ? "dist/bin/chalco.js" : "dist/lab/cli/main.js");
  return spawnSync(process.execPath, [...nodeFlags, main, ...args], {
    input,
    stdio: ["pipe", stdout, "pipe"],
    encoding: "utf8",
    cwd: ROOT,
  });
}

/** A folder that lasts for the test file, and a way to put files in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "chalco-test-"));
  // One that holds installed packages takes long to remove.
  afterAll(() => rmSync(folder, { recursive: true, force: true }), 120_000);
  const file = (name, content) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  return { folder, file };
}
