import type { Study } from "../definition.js";
import { CONFIG_FLAGS, ONE_TRACE, pickFlags, settingFlag, TRACE_FLAGS } from "../flags.js";
import type { ConvertResult } from "./study.js";

export const convert: Study<ConvertResult> = {
  description: "write a trace in another simulator's format",
  operand: ONE_TRACE,
  flags: {
    to: { argument: "simulator", help: "nvmain, ramulator, ramulator2 or dramsim3", isRequired: true },
    out: {
      spelling: "-o, --out",
      argument: "file",
      help: "where it goes, gzipped if the name ends in .gz (default: standard output)",
    },
    times: { spelling: "--no-times", help: "put every request at cycle 0, so that they run back to back" },
    ...pickFlags("clockGhz", ...TRACE_FLAGS, "preset", "seed"),
    capacity: settingFlag("capacity", "size", "refuse addresses from this one on (default: no limit)"),
    ...CONFIG_FLAGS,
  },
  notes: [
    "Virtual and block addresses are placed as in a run; --addresses physical keeps them.",
    "Example:\n  chalco convert examples/bzip2.trace.gz --to nvmain --out bzip2.nvt",
  ],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
