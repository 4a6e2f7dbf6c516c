import type { Study } from "../definition.js";
import { CONFIG_FLAGS, CONTROLLER_FLAGS, pickFlags } from "../flags.js";
import type { DescribeResult } from "./study.js";

export const describe: Study<DescribeResult> = {
  description: "list what the controller would take in hardware",
  flags: { ...pickFlags(...CONTROLLER_FLAGS, "aged"), ...CONFIG_FLAGS },
  notes: ["Example:\n  chalco describe --scheme repram-dim1 --capacity 16GiB"],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
