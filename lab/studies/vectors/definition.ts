import type { Study } from "../definition.js";
import { CONFIG_FLAGS, CONTROLLER_FLAGS, pickFlags } from "../flags.js";
import type { VectorsResult } from "./study.js";

export const vectors: Study<VectorsResult> = {
  description: "write test vectors for HDL, and the state machines as Verilog",
  flags: {
    out: { argument: "dir", help: "the folder for the files", isRequired: true },
    count: { argument: "n", help: "vectors for each block (default 1000)" },
    ...pickFlags(...CONTROLLER_FLAGS, "aged"),
    ...CONFIG_FLAGS,
  },
  notes: ["Example:\n  chalco vectors --out vectors --seed 7"],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
