import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../../support/cli.js";

export const EXAMPLE_TRACE = join(ROOT, "examples/bzip2.trace.gz");

/** A folder for one test file, in which the command runs and leaves its waveforms and scenarios. */
export function workshop() {
  const { folder, file } = scratch();
  // Builds of designs that last for one test would only fill the user's cache.
  const env = { ...process.env, CHALCO_CACHE: join(folder, "cache") };
  const command = (args, more = {}) =>
    spawnSync(process.execPath, [join(ROOT, "dist/bin/chalco.js"), ...args], {
      cwd: folder,
      env: { ...env, ...more },
      encoding: "utf8",
    });

  function json(args, status = 0) {
    const ended = command([...args, "--json"]);
    expect(ended.status, ended.stderr).toBe(status);
    return JSON.parse(ended.stdout);
  }

  /** A copy of a shipped design, in which one text of one file is replaced. Returns its design file. */
  function mutate(design, path, from, to) {
    const copy = mkdtempSync(join(folder, "rtl "));
    cpSync(join(ROOT, "rtl"), copy, { recursive: true });
    const parts = readFileSync(join(copy, design, path), "utf8").split(from);
    expect(parts, `${path} has "${from}" once`).toHaveLength(2);
    writeFileSync(join(copy, design, path), parts.join(to));
    return join(copy, design, "design.yaml");
  }

  return { folder, file, command, json, mutate };
}

/**
 * Each bug is `[what, file, from, to, flags, message]`: cosim, with those flags, must stop at a difference whose
 * message matches.
 */
export function catchesBugs({ folder, json, mutate }, design, bugs) {
  test.each(bugs)(`cosim ${design} finds that %s`, (_, path, from, to, flags, message) => {
    const { mismatches, mismatch } = json(["cosim", mutate(design, path, from, to), ...flags], 1);
    expect(mismatches).toBe(1);
    expect(mismatch.message).toMatch(message);
    expect(mismatch.message).toContain(`operation ${mismatch.operation},`);
    expect(readFileSync(join(folder, mismatch.waveform), "utf8")).toContain(`\n#${1000 * mismatch.cycle}\n`);
  });
}
