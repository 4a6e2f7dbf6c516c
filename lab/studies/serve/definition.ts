import { existsSync, fstatSync, statSync } from "node:fs";
import { need } from "../../base/input-error.js";
import type { Study } from "../definition.js";
import { CONFIG_FLAGS, DEVICE_FLAGS, pickFlags } from "../flags.js";

function ownFile(path: string): string {
  need(path !== "-" && !isStandardStream(path), "a file, since the host has standard input and output");
  return path;
}

/** By any name, such as /dev/fd/0. A path that cannot be looked at is reported when it is opened. */
function isStandardStream(path: string): boolean {
  const file = existsSync(path) ? statSync(path) : undefined;
  return [fstatSync(0), fstatSync(1)].some(({ dev, ino }) => dev === file?.dev && ino === file.ino);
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
