import { mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Design } from "../../config/design.js";
import { runTool, type Tool } from "./tools.js";

const YOSYS: Tool = { command: "yosys", package: "yosys" };
const LUT_INPUTS = 6;

/** The fields are described in docs/rtl.md. */
export interface Cost {
  tool: string;
  lutInputs: number;
  luts: number;
  flipFlops: number;
  latches: number;
  memoryBits: number;
  depth: number;
}

interface Statistics {
  readonly creator: string;
  readonly modules: Record<string, { num_memory_bits: number; num_cells_by_type: Record<string, number> }>;
}

/** Synthesises a design for no device in particular: all its logic as LUTs, and its arrays as memories. */
export function synthesise({ top, sources, includes, parameters, label }: Design): Cost {
  const values = Object.entries(parameters).map(([name, value]) => `-chparam ${name} ${value}`);
  const script = [
    `hierarchy -check -top ${top} ${values.join(" ")}`,
    `synth -flatten -top ${top} -lut ${LUT_INPUTS} -run coarse:fine`,
    // A table that is never written is logic.
    ...["memory_map -rom-only", "opt -fast -full", "techmap", "opt -fast", `abc -lut ${LUT_INPUTS}`, "opt_clean"],
    ...["tee -q -o depth ltp -noff", "memory_unpack", "tee -q -o statistics stat -json"],
  ];
  const work = mkdtempSync(join(tmpdir(), "chalco-"));
  try {
    // Yosys takes no space in the path of an include folder.
    for (const [number, folder] of includes.entries()) symlinkSync(folder, join(work, `include${number}`));
    const reader = ["verilog", "-sv", "-defer", ...includes.map((_, number) => `-Iinclude${number}`)].join(" ");
    runTool(YOSYS, ["-q", "-f", reader, "-p", script.join("; "), ...sources], `Yosys cannot synthesise ${label}`, work);
    const [statistics, depth] = ["statistics", "depth"].map((file) => readFileSync(join(work, file), "utf8"));
    return costOf(statistics, Number(/length=(\d+)/.exec(depth)?.[1] ?? 0));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function costOf(text: string, depth: number): Cost {
  // Some versions leave a comma after the last module.
  const { creator, modules }: Statistics = JSON.parse(text.replace(/,(\s*)}/g, "$1}"));
  const [{ num_memory_bits: memoryBits, num_cells_by_type: cells }] = Object.values(modules);
  const count = (kind: RegExp): number =>
    Object.entries(cells).reduce((sum, [type, number]) => sum + (kind.test(type) ? number : 0), 0);
  return {
    tool: creator.replace(/ \(.*/, ""),
    lutInputs: LUT_INPUTS,
    luts: count(/^\$lut$/),
    flipFlops: count(/DFF/),
    latches: count(/LATCH|^\$_SR_/),
    memoryBits,
    depth,
  };
}
