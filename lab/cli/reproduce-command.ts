import { REBUILT_DATA } from "../reproduce/papers/repram-overhead.js";
import { reproduceStudy } from "../reproduce/study.js";
import { type CommonFlags, printResult, withProgress } from "./command.js";
import { ExitStatus } from "./exit-status.js";
import { configFromFlags } from "./setting-flags.js";
import { warn } from "./terminal.js";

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
  await printResult(result, flags, () => import("./reproduce-summary.js"));
  // To differ from a paper is a finding, but to read wrong data is a failure.
  const claims = result.papers.flatMap((paper) => paper.claims);
  if (claims.some(({ id, verdict }) => id === REBUILT_DATA && verdict === "differs"))
    process.exitCode = ExitStatus.checkFailed;
}
