import { type CommonFlags, checkInputs, printResult } from "../../cli/command.js";
import { configFromFlags } from "../../cli/setting-flags.js";
import { describeController } from "./study.js";

export async function describeCommand(flags: CommonFlags): Promise<void> {
  checkInputs([], flags);
  await printResult(describeController(await configFromFlags(flags)), flags, () => import("./summary.js"));
}
