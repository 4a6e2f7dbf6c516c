import type { Study } from "../definition.js";
import { CONFIG_FLAGS, CONTROLLER_FLAGS, pickFlags } from "../flags.js";
import type { SkeletonResult } from "./task.js";

export const skeleton: Study<SkeletonResult> = {
  description: "start the RTL of a stage: its ports, machines and design file",
  operand: ["<kind>", "leveler, sparing or scheme, which the flags choose; or part, for repram-read"],
  flags: {
    out: { argument: "dir", help: "the folder; your top module and design file there are kept", isRequired: true },
    ...pickFlags(...CONTROLLER_FLAGS),
    ...CONFIG_FLAGS,
  },
  notes: [
    "Examples:\n  chalco skeleton scheme --scheme ecp --out ecp\n  chalco skeleton leveler --firmware shifter.ts --out shifter",
  ],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
