import type { Study } from "../definition.js";
import type { CheckResult } from "./task.js";

export const check: Study<CheckResult> = {
  description: "check that hardware could do what a log of transactions says",
  operand: ["<log>", "a file that --transactions wrote, plain or gzipped; - is standard input"],
  flags: { json: { help: "print the result as JSON" } },
  notes: [
    "The exit status is 1 if a rule is broken, and 2 if the file is no such log or is damaged.",
    "Example:\n  chalco run --requests 1000 --transactions log.jsonl\n  chalco check log.jsonl",
  ],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
