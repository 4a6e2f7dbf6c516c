import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { resolveConfig } from "../../lab/config/resolve.js";
import { writeVectors } from "../../lab/studies/vectors/study.js";
import { chalco, ROOT, scratch } from "../support/cli.js";
import { layersWith, oddlyNamed } from "../support/own-stages.js";

const [hasIcarus, hasVerilator, hasYosys] = ["iverilog", "verilator", "yosys"].map(
  (tool) => spawnSync(tool, ["-V"]).status === 0,
);

/** Compiles every Verilog file of a folder, and runs the testbenches among them. */
function simulate(cwd) {
  const sources = readdirSync(cwd).filter((name) => name.endsWith(".v"));
  const compiled = spawnSync("iverilog", ["-Wall", "-o", "simulation", ...sources], { cwd, encoding: "utf8" });
  expect([compiled.status, compiled.stderr]).toEqual([0, ""]);
  return spawnSync("vvp", ["simulation"], { cwd, encoding: "utf8" });
}

describe.skipIf(!hasIcarus)("under Icarus Verilog", () => {
  const { folder } = scratch();
  const written = join(folder, "written");
  beforeAll(() => {
    const flags = ["--seed", "7", "--count", "300", "--firmware", "examples/security-refresh.ts"];
    expect(chalco(["vectors", "--out", written, ...flags]).status).toBe(0);
    cpSync(join(ROOT, "examples/hdl"), written, { recursive: true });
  }, 120_000);

  test("the example's blocks and every generated machine match the vectors", () => {
    const { modules } = JSON.parse(readFileSync(join(written, "manifest.json"), "utf8"));
    const { status, stdout } = simulate(written);
    const expected = [
      "secded_encode",
      "secded_decode",
      "fault_vector",
      "reconstruct",
      ...modules.map(({ module }) => module),
    ];
    expect([status, stdout.match(/(?<=^PASS )\w+/gm).sort()]).toEqual([0, expected.sort()]);
    expect(expected).toContain("chalco_refresher_next");
  });

  test.each([
    ["secded_column.vh", "8'h1f", "8'h3e", "secded_"],
    ["secded_decoder.vh", "|wrong || check_bit_wrong", "|wrong", "secded_decode"],
    ["reconstruct.v", "own_marks | peer0_marks | peer1_marks", "own_marks | peer0_marks", "reconstruct"],
    [
      "fault_vector.v",
      "written[8 * i +: 8] != read_back[8 * i +: 8]",
      "written[8 * i +: 7] != read_back[8 * i +: 7]",
      "fault_vector",
    ],
    [
      "chalco_verify_next.v",
      "E_REJECTED}: begin next_state = S_IDLE",
      "E_REJECTED}: begin next_state = S_VERIFYING",
      "chalco_verify_next",
    ],
  ])("one broken line of %s fails (%#)", (name, right, wrong, block) => {
    const broken = join(folder, "broken");
    cpSync(written, broken, { recursive: true });
    writeFileSync(join(broken, name), readFileSync(join(written, name), "utf8").replace(right, wrong));
    const { status, stdout } = simulate(broken);
    expect([status, stdout]).toEqual([1, expect.stringContaining(`FAIL ${block}`)]);
  });

  test.skipIf(!hasVerilator)("every file passes Verilator's lint, the testbenches too", () => {
    const files = readdirSync(written).filter((name) => name.endsWith(".v"));
    expect(files).toEqual(expect.arrayContaining(["secded.v", "testbench.v", "chalco_refresher_next.v"]));
    for (const file of files) {
      const more = /tb|testbench/.test(file) ? ["--timing", "secded.v", "--top-module", file.replace(".v", "")] : [];
      const { status, stderr } = spawnSync("verilator", ["--lint-only", "-Wall", file, ...more], { cwd: written });
      expect([status, `${stderr}`], file).toEqual([0, ""]);
    }
  });

  test.skipIf(!hasYosys).each(["secded.v", "fault_vector.v", "reconstruct.v"])("%s has no latch", (file) => {
    const script = "synth -auto-top; check -assert; select -assert-none t:*LATCH* t:*DFF*; select -assert-any t:$_*";
    const { status, stderr } = spawnSync("yosys", ["-q", "-p", script, file], { cwd: written, encoding: "utf8" });
    expect([status, stderr]).toEqual([0, ""]);
  });

  const other = scratch();
  test("a machine with odd names still compiles and matches", () => {
    writeVectors(resolveConfig(layersWith(oddlyNamed, { capacity: "64KiB", scheme: "none" })), 1, other.file);
    const { status, stdout } = simulate(other.folder);
    expect([status, stdout.match(/^PASS/gm).length]).toEqual([0, 2]);
  });
});
