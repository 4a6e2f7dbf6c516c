import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LEVELERS, SCHEMES, SPARINGS } from "../../../firmware/catalog.js";
import { readDesign } from "../../../lab/config/design-file.js";
import { ROOT } from "../../support/cli.js";
import { workshop } from "./support.js";

const { folder, file, json } = workshop();

const ODD = `import { defineEvents, defineLeveler, Machine, rest, t } from "chalco/firmware";
export default defineLeveler({
  name: "module",
  create(context, frames) {
    const events = defineEvents("go\\n$finish;");
    for (const name of ["up", "verilator */ wire\\n", "1 ü"]) {
      new Machine(context, { name, events, maxSteps: 1, rows: [t("verilator\\nendmodule", 0, "end", rest)] });
      context.sram.registers(name, { [name]: 0 });
      context.monitor.counter(name.trim().replace("ü", "u"));
    }
    return { boot() {}, read: (...call) => frames.read(...call), write: (...call) => frames.write(...call) };
  },
});`;

const builtIn = Object.entries({ leveler: LEVELERS, sparing: SPARINGS, scheme: SCHEMES }).flatMap(([kind, stages]) =>
  Object.keys(stages).map((name) => [kind, name, `--${kind}=${name}`]),
);

test.each([
  ...builtIn,
  ["part", "repram-read", "--scheme=repram-dim1"],
  ["scheme", "free-p", `--firmware=${join(ROOT, "examples/free-p.ts")}`],
  ["leveler", "with odd names", `--firmware=${file("odd.ts", ODD)}`],
])("the skeleton of the %s %s passes the lint, and Yosys reads it", async (kind, name, flag) => {
  const { design } = json([
    "skeleton",
    kind,
    flag,
    "--capacity=1MiB",
    "--out",
    join(folder, `${kind}-${name}`.replaceAll(" ", "-")),
  ]);
  const { top, sources } = await readDesign(design);
  for (const [tool, ...args] of [
    ["verilator", "--lint-only", "-Wall", "--top-module", top],
    ["yosys", "-q", "-f", "verilog -sv", "-p", `hierarchy -check -top ${top}; proc; check -assert`],
  ]) {
    const { status, stderr } = spawnSync(tool, [...args, ...sources], { encoding: "utf8" });
    expect([status, stderr], tool).toEqual([0, ""]);
  }
});
