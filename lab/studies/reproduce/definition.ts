import type { Study } from "../definition.js";
import { JSON_FLAG, PAGE_FLAGS, pickFlags } from "../flags.js";
import type { ReproduceResult } from "./task.js";

export const reproduce: Study<ReproduceResult> = {
  description: "rerun the four papers' studies, and set their claims beside our results",
  flags: {
    traces: { argument: "dir", help: "use the traces in this folder and below, in place of the shipped example" },
    paper: { argument: "names", help: "only repram, dsa, sparing or paging; several with commas" },
    ...pickFlags("seed"),
    ...JSON_FLAG,
    ...PAGE_FLAGS,
  },
  notes: ["Example:\n  chalco reproduce --paper sparing --html sparing.html"],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
  page: () => import("./page.js"),
};
