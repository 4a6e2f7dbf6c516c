import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "../../support/cli.js";
import { blocksOf, isExcerpt } from "../../support/manual.js";

const TOP = "hopper/hopper_leveler.sv";

/** Does what docs/rtl-tutorial.md says, in a project that has chalco installed. */
export function followRtlTutorial(project, given = process.env) {
  const env = { ...given, CHALCO_CACHE: join(project, "cache") };
  const shell = (command) =>
    spawnSync("bash", ["-c", `exec 2>&1\n${command}`], { cwd: project, env, encoding: "utf8" });
  const read = (name) => readFileSync(join(project, name), "utf8");
  const write = (name, text) => writeFileSync(join(project, name), text);
  const blocks = blocksOf("docs/rtl-tutorial.md");
  const statuses = [];
  for (const [at, { lang, text }] of blocks.entries()) {
    if (lang === "ts") write("hopper.ts", text);
    if (lang === "systemverilog") write(TOP, `${read(TOP).split("\n);\n")[0]}\n);\n${text}\n`);
    if (lang === "diff") write(TOP, read(TOP).replace(...text.split("\n").map((line) => line.slice(1))));
    if (lang !== "sh") continue;
    const { status, stdout } = shell(text);
    expect(isExcerpt(blocks[at + 1].text, stdout), `${text}\n\nprints\n\n${stdout}`).toBe(true);
    statuses.push(status);
  }
  // The bare skeleton fails, and so does the RTL with its mistake.
  expect(statuses).toEqual([0, 1, 1, 0, 0, 0]);
  for (const signal of ["step", "frame", "free"]) expect(read("cosim-mismatch.vcd")).toContain(` ${signal} [`);
  for (const check of [
    `verilator --lint-only -Wall hopper/packages/* hopper/machines/* ${TOP}`,
    `"${join(ROOT, "node_modules/.bin/tsc")}" --strict --module nodenext --noEmit hopper.ts`,
  ]) {
    expect(shell(check), check).toMatchObject({ status: 0, stdout: "" });
  }
}
