import { need } from "../../base/input-error.js";
import { TemporaryFile } from "../../base/io/temporary.js";
import { type CommonFlags, checkInputs, printResult, withProgress } from "../../cli/command.js";
import { warningsOf } from "../../cli/idle-flags.js";
import { CONVERTED_TRACE } from "../../cli/output-kinds.js";
import { publish } from "../../cli/outputs.js";
import { layersFromFlags } from "../../cli/setting-flags.js";
import { print, printAside, warn } from "../../cli/terminal.js";
import { isGiven } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import { convertStudy } from "./study.js";
import { targetNamed } from "./targets.js";

export interface ConvertFlags extends CommonFlags {
  readonly to: string;
  readonly out?: string;
  readonly times: boolean;
}

export async function convertCommand(trace: string, flags: ConvertFlags): Promise<void> {
  checkInputs([trace], flags);
  const target = targetNamed(flags.to);
  const out = flags.out === "-" || (flags.out === "/dev/stdout" && !flags.json) ? undefined : flags.out;
  need(
    out !== "" && !(flags.json && out === undefined),
    "--out needs a file name, or the trace and the result would share standard output",
  );
  const layers = await layersFromFlags(flags);
  const config = resolveConfig(layers);
  flags.outputs.respect(config);
  // Standard output gets the trace only once it is whole, so that a bad record leaves no part of one there either.
  const file = (await flags.outputs.claimIfNamed("--out", out, CONVERTED_TRACE)) ?? new TemporaryFile();
  const options = { trace, target, file, keepsTimes: flags.times, checksCapacity: isGiven(layers, "capacity") };
  const result = await withProgress("records", (onProgress) => convertStudy(config, { ...options, onProgress }));
  if (!(file instanceof TemporaryFile)) {
    await publish(file);
    return printResult(result, flags, () => import("./summary.js"));
  }

  if (!(await print("the trace", file.chunks()))) return;
  for (const warning of warningsOf(result, flags)) warn(warning);
  printAside((await import("./summary.js")).summarize(result));
}
