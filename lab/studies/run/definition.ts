import type { RunResult } from "../../engine/result.js";
import type { Study } from "../definition.js";
import { CONFIG_FLAGS, DEVICE_FLAGS, PAGE_FLAGS, pickFlags, TRACE_FLAGS, WORKLOAD_FLAGS } from "../flags.js";

export const run: Study<RunResult> = {
  description: "measure what the controller adds to each access",
  operand: ["[trace...]", "traces, plain or compressed, each on a core of its own; - is standard input"],
  flags: {
    ...pickFlags(...DEVICE_FLAGS, "rtl", "aged", "os", "pin", ...TRACE_FLAGS, ...WORKLOAD_FLAGS),
    ...CONFIG_FLAGS,
    accesses: { argument: "file", help: "write a CSV row for each access, with its cycles by cause" },
    transactions: {
      argument: "file",
      help: "write each device operation, with its data, times and what it waited for",
    },
    vcd: { argument: "file", help: "write a waveform of machine states, HAL commands, banks and faults" },
    vcdWindow: { argument: "first:last", help: "the cycles that it covers (default: the whole run)" },
    faults: { argument: "file", help: "inject the faults of a scenario", isInput: true },
    baseline: { spelling: "--no-baseline", help: "skip the second run, on the bare device", isInput: true },
    ...PAGE_FLAGS,
  },
  notes: ["Example:\n  chalco run 445.gobmk.gz --aged average --accesses gobmk.csv"],
  sweep: {
    headlines: [
      { field: "latency.read.meanCycles", label: "Mean read (cycles)" },
      { field: "latency.write.meanCycles", label: "Mean write (cycles)" },
      { field: "overhead.slowdownPercent", label: "Slowdown (%)" },
    ],
  },
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
  page: () => import("./page.js"),
};
