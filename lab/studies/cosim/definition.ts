import type { Study } from "../definition.js";
import { CONFIG_FLAGS, DEVICE_FLAGS, pickFlags, settingFlag, TRACE_FLAGS, WORKLOAD_FLAGS } from "../flags.js";
import { STUDIES } from "../list.js";
import type { CosimResult } from "./task.js";

const heading = "A stress campaign:";
const ofStress = (name: string) => ({ ...STUDIES.stress.flags[name], heading });

export const cosim: Study<CosimResult> = {
  description: "run RTL beside the firmware, and stop at the first difference",
  settingOperand: { syntax: "<design>", help: "a design file, or secded, start-gap or repram-read", setting: "rtl" },
  operand: STUDIES.run.operand,
  flags: {
    ...pickFlags(...DEVICE_FLAGS, "aged", "os", "pin", ...TRACE_FLAGS, ...WORKLOAD_FLAGS),
    ...CONFIG_FLAGS,
    faults: { argument: "file", help: "inject the faults of a scenario, or replay a failure", isInput: true },
    stalls: settingFlag(
      "cosim.stalls",
      "share",
      "of the cycles in which no channel is ready (default 0; 0.2 in a campaign)",
    ),
    vcd: { argument: "file", help: "where the waveform around a difference goes (default cosim-mismatch.vcd)" },
    stress: { heading, help: "in place of a trace: random devices, accesses, faults and power cuts" },
    runs: ofStress("runs"),
    minutes: ofStress("minutes"),
    workers: ofStress("workers"),
    out: ofStress("out"),
  },
  notes: [
    "Examples:\n  chalco cosim secded examples/bzip2.trace.gz --aged 90%\n  chalco cosim my-design.yaml --stress --runs 50",
  ],
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
};
