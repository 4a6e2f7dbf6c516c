import { type CommonFlags, checkInputs, printResult, withProgress } from "../../cli/command.js";
import { configFromFlags } from "../../cli/setting-flags.js";
import { inspectStudy } from "./study.js";

export async function inspectCommand(trace: string, flags: CommonFlags): Promise<void> {
  checkInputs([trace], flags);
  const config = await configFromFlags(flags);
  const result = await withProgress("requests", (onProgress) => inspectStudy(config, trace, onProgress));
  await printResult(result, flags, () => import("./summary.js"));
}
