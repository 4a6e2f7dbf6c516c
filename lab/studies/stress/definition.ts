import { need } from "../../base/input-error.js";
import type { Study } from "../definition.js";
import { CONFIG_FLAGS, DEVICE_FLAGS, MOST_WORKERS, PAGE_FLAGS, pickFlags, settingFlag, upTo } from "../flags.js";
import type { StressResult } from "./study.js";

function parseMinutes(text: string): number {
  need(Number(text) > 0 && Number.isFinite(Number(text)), "a number above 0, such as 10 or 0.5");
  return Number(text);
}

export const stress: Study<StressResult> = {
  description: "inject faults and power cuts, and check that no data is lost",
  flags: {
    ...pickFlags("runs", ...DEVICE_FLAGS, "rtl", "aged"),
    capacity: settingFlag("capacity", "size", "what the host sees, at most 16MiB"),
    ...CONFIG_FLAGS,
    faults: {
      argument: "file",
      help: "a scenario: its faults in place of random ones, or a failure to replay",
      isInput: true,
    },
    out: { argument: "file", help: "where a failure's shrunk scenario goes (default stress-failure-SEED.yaml)" },
    transactions: { argument: "file", help: "write each device operation of a replayed scenario" },
    vcd: { argument: "file", help: "write a waveform of a replayed scenario" },
    vcdWindow: { argument: "first:last", help: "the cycles that it covers (default: the whole replay)" },
    workers: {
      argument: "n",
      help: "threads, which do not change the result (default: one a core)",
      parse: upTo(MOST_WORKERS),
    },
    minutes: { argument: "n", help: "run until this time is up, or until --runs are done", parse: parseMinutes },
    ...PAGE_FLAGS,
  },
  notes: [
    "Each run draws the settings that are not given, in place of their defaults.",
    "Example:\n  chalco stress --runs 1000 --scheme repram-dim1",
  ],
  sweep: {
    headlines: [
      { field: "powerCuts", label: "Power cuts" },
      { field: "silentCorruptions", label: "Silent corruptions" },
      { field: "lostWrites", label: "Lost writes" },
      { field: "transitions.covered", label: "Transitions covered" },
    ],
    seedsDrawn: ({ stress }) => stress.runs,
  },
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
  page: () => import("./page.js"),
};
