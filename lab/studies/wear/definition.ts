import type { Study } from "../definition.js";
import { CONFIG_FLAGS, DEVICE_FLAGS, PAGE_FLAGS, pickFlags, TRACE_FLAGS, WORKLOAD_FLAGS } from "../flags.js";
import type { WearResult } from "./study.js";

export const wear: Study<WearResult> = {
  description: "count how evenly a workload wears the device, and the years that gives",
  operand: ["[trace...]", "traces, plain or compressed; - is standard input"],
  flags: {
    ...pickFlags("passes", "os", "pin", "sample", "skip", "run", "writeRate"),
    ...pickFlags(...DEVICE_FLAGS, ...TRACE_FLAGS, ...WORKLOAD_FLAGS),
    ...CONFIG_FLAGS,
    ...PAGE_FLAGS,
  },
  notes: ["Example:\n  chalco wear wdev_3.csv --passes 50 --leveler segment-swap"],
  sweep: {
    headlines: [
      { field: "years.simulated", label: "Life (years)" },
      { field: "wear.maxLineWrites", label: "Worst line (writes)" },
      { field: "wear.writeAmplification", label: "Write amplification (×)" },
    ],
  },
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
  page: () => import("./page.js"),
};
