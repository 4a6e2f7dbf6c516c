import { need } from "../../base/input-error.js";
import { isGiven } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config } from "../../config/schema.js";
import type { Finding, Job, Once } from "../definition.js";
import { peekAtTraces } from "../peek.js";
import { type WearResult, wearStudy } from "./study.js";

type WearJob = Job<{ readonly config?: readonly string[] }>;

export async function check(job: WearJob, once: Once): Promise<Config> {
  const config = configOf(job);
  await peekAtTraces(job.operands, config, once);
  return config;
}

export async function perform(job: WearJob): Promise<Finding<WearResult>> {
  const config = configOf(job);
  const traces = job.operands;
  return { result: await job.follow("line writes", (onProgress) => wearStudy(config, { traces, onProgress })) };
}

function configOf({ layers, operands, flags }: WearJob): Config {
  need(
    operands.length > 0 || !!flags.config?.length || isGiven(layers, "workload.kind"),
    "wear needs a trace, or a built-in workload such as --workload zipf",
  );
  const config = resolveConfig(layers);
  need(config.aged === "fresh", "wear counts the writes to a fresh device; leave aged as fresh");
  return config;
}
