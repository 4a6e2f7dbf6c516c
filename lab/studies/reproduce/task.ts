import { ExitStatus } from "../../base/exit-status.js";
import { type CommonFlags, printResult, withProgress } from "../../cli/command.js";
import { configFromFlags } from "../../cli/setting-flags.js";
import { warn } from "../../cli/terminal.js";
import { REBUILT_DATA } from "./papers/repram-overhead.js";
import { reproduceStudy } from "./study.js";

export interface ReproduceFlags extends CommonFlags {
  readonly traces?: string;
  readonly paper?: string;
}

export async function reproduceCommand(flags: ReproduceFlags): Promise<void> {
  const result = await reproduceStudy(await configFromFlags(flags), {
    papers: flags.paper?.split(",").map((name) => name.trim()),
    traces: flags.traces,
    follow: (title, run) => {
      warn(title);
      return withProgress("done", run);
    },
  });
  await printResult(result, flags, () => import("./summary.js"));
  // To differ from a paper is a finding, but to read wrong data is a failure.
  const claims = result.papers.flatMap((paper) => paper.claims);
  if (claims.some(({ id, verdict }) => id === REBUILT_DATA && verdict === "differs"))
    process.exitCode = ExitStatus.checkFailed;
}
