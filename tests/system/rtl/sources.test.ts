import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SHIPPED_DESIGNS } from "../../../lab/config/design.js";
import { readDesign } from "../../../lab/config/design-file.js";
import { ROOT } from "../../support/cli.js";

const designs = await Promise.all(SHIPPED_DESIGNS.map(readDesign));

test("every Verilog file in rtl/ belongs to a design", () => {
  const files = readdirSync(join(ROOT, "rtl"), { recursive: true }).filter((file) => /\.s?v$/.test(file));
  expect(new Set(designs.flatMap(({ sources }) => sources))).toEqual(
    new Set(files.map((file) => join(ROOT, "rtl", file))),
  );
});

test.each(designs)("$name passes Verilator's lint", ({ top, sources }) => {
  const { status, stderr } = spawnSync("verilator", ["--lint-only", "-Wall", "--top-module", top, ...sources], {
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([0, ""]);
});

// Latches arise as processes become cells, so the minutes of mapping to LUTs would add nothing.
test.each(designs)("$name synthesises with no latch, no loop and no undriven wire", ({ top, sources }) => {
  const script = `hierarchy -check -top ${top}; proc; select -assert-none t:$*latch* t:$sr; check -assert`;
  const { status, stderr } = spawnSync("yosys", ["-q", "-f", "verilog -sv -defer", "-p", script, ...sources], {
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([0, ""]);
});
