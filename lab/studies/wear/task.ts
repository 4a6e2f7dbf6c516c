import { InputError } from "../../base/input-error.js";
import { type CommonFlags, checkInputs, printResult, withProgress } from "../../cli/command.js";
import { configFromFlags } from "../../cli/setting-flags.js";
import { wearStudy } from "./study.js";

export async function wearCommand(traces: readonly string[], flags: CommonFlags): Promise<void> {
  checkInputs(traces, flags);
  if (traces.length === 0 && flags.workload === undefined && flags.config === undefined) {
    throw new InputError("wear needs a trace, or a built-in workload such as --workload zipf");
  }
  const config = await configFromFlags(flags);
  const result = await withProgress("line writes", (onProgress) => wearStudy(config, { traces, onProgress }));
  await printResult(result, flags, () => import("./summary.js"));
}
