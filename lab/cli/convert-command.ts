import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { isGiven } from "../config/layers.js";
import { resolveConfig } from "../config/resolve.js";
import { convertStudy } from "../convert/study.js";
import { targetNamed } from "../convert/targets.js";
import { InputError } from "../input-error.js";
import { fileError } from "../io/file-error.js";
import { OutputFile } from "../io/output-file.js";
import { temporaryFile } from "../io/temporary.js";
import { type CommonFlags, checkInputs, printResult, withProgress } from "./command.js";
import { warningsOf } from "./idle-flags.js";
import { layersFromFlags } from "./setting-flags.js";

export interface ConvertFlags extends CommonFlags {
  readonly to: string;
  readonly out?: string;
  readonly times: boolean;
}

export async function convertCommand(trace: string, flags: ConvertFlags): Promise<void> {
  const inputs = checkInputs([trace], flags);
  const target = targetNamed(flags.to);
  const out = flags.out === "-" ? undefined : flags.out;
  if (out === "" || (flags.json && out === undefined))
    throw new InputError("--out needs a file name, or the trace and the result would share standard output");
  const layers = await layersFromFlags(flags);
  const config = resolveConfig(layers);
  // Standard output gets the trace only once it is whole, so that a bad record leaves no part of one there either.
  const path = out ?? temporaryFile();
  const file = new OutputFile(path, inputs);
  const options = { trace, target, file, keepsTimes: flags.times, checksCapacity: isGiven(layers, "capacity") };
  const result = await withProgress("records", (onProgress) => convertStudy(config, { ...options, onProgress }));
  file.finish();
  if (out !== undefined) return printResult(result, flags, () => import("./convert-summary.js"));

  await pipeline(createReadStream(path), process.stdout).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw fileError("write", "the trace", error);
  });
  for (const warning of warningsOf(result, flags)) console.error(`chalco: ${warning}`);
  console.error((await import("./convert-summary.js")).summarize(result));
}
