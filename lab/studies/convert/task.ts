import { need } from "../../base/input-error.js";
import { CONVERTED_TRACE } from "../../base/io/output-kinds.js";
import { TemporaryFile } from "../../base/io/temporary.js";
import { isGiven } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import type { CommandJob, Finding } from "../definition.js";
import { type ConvertResult, convertStudy } from "./study.js";
import { targetNamed } from "./targets.js";

type ConvertJob = CommandJob<{ to: string; out?: string; times: boolean; json?: boolean }>;

export async function perform({
  layers,
  operands: [trace],
  flags,
  follow,
  shell,
}: ConvertJob): Promise<Finding<ConvertResult>> {
  const target = targetNamed(flags.to);
  const out = flags.out === "-" || (flags.out === "/dev/stdout" && !flags.json) ? undefined : flags.out;
  need(
    out !== "" && !(flags.json && out === undefined),
    "--out needs a file name, or the trace and the result would share standard output",
  );
  const config = resolveConfig(layers);
  shell.outputs.respect(config);
  // Standard output gets the trace only once it is whole, so that a bad record leaves no part of one there either.
  const file = (await shell.outputs.claimIfNamed("--out", out, CONVERTED_TRACE)) ?? new TemporaryFile();
  const options = { trace, target, file, keepsTimes: flags.times, checksCapacity: isGiven(layers, "capacity") };
  const result = await follow("records", (onProgress) => convertStudy(config, { ...options, onProgress }));
  if (file instanceof TemporaryFile) {
    return { result, summaryGoes: (await shell.print("the trace", file.chunks())) ? "aside" : "nowhere" };
  }
  await shell.publish(file);
  return { result };
}
