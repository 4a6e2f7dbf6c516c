import { need } from "../../base/input-error.js";
import type { Study } from "../definition.js";
import { CONFIG_FLAGS, DEVICE_FLAGS, pickFlags } from "../flags.js";

function ownFile(path: string): string {
  need(!/^(-|\/dev\/std(in|out))$/.test(path), "a file, since the host has standard input and output");
  return path;
}

export const serve: Study = {
  description: "be the memory of a host simulator, over standard input and output",
  flags: {
    ...pickFlags(...DEVICE_FLAGS, "aged", "clockGhz"),
    config: { ...CONFIG_FLAGS.config, parse: (path, earlier = []) => [...earlier, ownFile(path)] },
    set: CONFIG_FLAGS.set,
    record: { argument: "file", help: "write the host's requests as a trace", parse: ownFile },
    faults: { argument: "file", help: "inject the faults of a scenario", parse: ownFile },
    powerCuts: { help: "let the host cut the power while work is in flight; it makes writes slower" },
  },
  notes: [
    "A host starts this itself. The package's bridges/ has clients for C++, SystemC and hosts of DRAMsim3.",
    "Example:\n  chalco serve --capacity 1GiB --record host.stl",
  ],
  hasDialogue: true,
  task: () => import("./task.js"),
  // The report goes to the host.
  summary: async () => ({ summarize: () => "" }),
};
