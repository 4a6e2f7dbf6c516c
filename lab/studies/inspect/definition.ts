import type { Study } from "../definition.js";
import { CONFIG_FLAGS, ONE_TRACE, pickFlags, TRACE_FLAGS } from "../flags.js";
import type { InspectResult } from "./study.js";

export const inspect: Study<InspectResult> = {
  description: "tell what a trace holds",
  operand: ONE_TRACE,
  flags: {
    ...pickFlags(...TRACE_FLAGS.filter((flag) => flag !== "caches" && flag !== "llc"), "preset", "seed", "capacity"),
    ...CONFIG_FLAGS,
  },
  notes: ["Example:\n  chalco inspect examples/bzip2.trace.gz"],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
