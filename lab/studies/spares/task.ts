import { type CommonFlags, printResult } from "../../cli/command.js";
import { configFromFlags, SPARES_FLAGS } from "../../cli/setting-flags.js";
import { sparesStudy } from "./study.js";

export async function sparesCommand(flags: CommonFlags): Promise<void> {
  await printResult(sparesStudy(await configFromFlags(flags, SPARES_FLAGS)), flags, () => import("./summary.js"));
}
