import { resolveConfig } from "../../config/resolve.js";
import type { CommandJob, Finding } from "../definition.js";
import { REBUILT_DATA } from "./papers/repram-overhead.js";
import { type ReproduceResult, reproduceStudy } from "./study.js";

type ReproduceJob = CommandJob<{ traces?: string; paper?: string }>;

export async function perform({ layers, flags, follow, shell }: ReproduceJob): Promise<Finding<ReproduceResult>> {
  const result = await reproduceStudy(resolveConfig(layers), {
    papers: flags.paper?.split(",").map((name) => name.trim()),
    traces: flags.traces,
    follow: (title, run) => {
      shell.warn(title);
      return follow("done", run);
    },
  });
  // To differ from a paper is a finding, but to read wrong data is a failure.
  const claims = result.papers.flatMap((paper) => paper.claims);
  const isWrong = claims.some(({ id, verdict }) => id === REBUILT_DATA && verdict === "differs");
  return { result, failure: isWrong ? "a read gave wrong data" : undefined };
}
