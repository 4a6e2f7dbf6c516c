import type { Study } from "../definition.js";
import { CONFIG_FLAGS, CONTROLLER_FLAGS, pickFlags, settingFlag } from "../flags.js";
import type { DescribeResult } from "./study.js";

export const describe: Study<DescribeResult> = {
  description: "list what the controller would take in hardware",
  flags: {
    ...pickFlags(...CONTROLLER_FLAGS, "aged"),
    rtl: settingFlag("rtl", "design", "also synthesise a design with Yosys: a file, secded, start-gap or repram-read"),
    ...CONFIG_FLAGS,
  },
  notes: ["Example:\n  chalco describe --scheme repram-dim1 --capacity 16GiB"],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
