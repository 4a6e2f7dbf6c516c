import { Input } from "../../base/io/input.js";
import { SCHEMA_VERSION } from "../../config/result-header.js";
import { blocksOfLines } from "../../traces/line-blocks.js";
import type { Finding, Job } from "../definition.js";
import { TransactionChecker, type Verdict } from "./checker.js";

export interface CheckResult extends Verdict {
  schemaVersion: number;
  command: "check";
  file: string;
}

/** Checks a log of transactions, plain or compressed, or that on standard input. */
export async function perform({ operands: [path], follow }: Job): Promise<Finding<CheckResult>> {
  const input = new Input(path);
  const checker = new TransactionChecker(input.name);
  await follow("lines", async (onProgress) => {
    for await (const block of blocksOfLines(input, await input.content(), () => checker.fileLine)) {
      for (const line of block.toString("utf8", 0, block.length - 1).split("\n")) checker.read(line);
      await onProgress(input.totalBytes && input.bytesRead / input.totalBytes, checker.fileLine);
    }
  });
  const result: CheckResult = {
    schemaVersion: SCHEMA_VERSION,
    command: "check",
    file: input.name,
    ...checker.finish(),
  };
  if (result.passed) return { result };
  const [{ line, rule, message }] = result.violations;
  return { result, failure: `${result.file}, line ${line} breaks the rule "${rule}": ${message}` };
}
