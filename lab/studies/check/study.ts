import { Input } from "../../base/io/input.js";
import type { OnProgress } from "../../base/work.js";
import { blocksOfLines } from "../../traces/line-blocks.js";
import { SCHEMA_VERSION } from "../header.js";
import { TransactionChecker, type Verdict } from "./checker.js";

export interface CheckResult extends Verdict {
  schemaVersion: number;
  command: "check";
  file: string;
}

/** Checks a log of transactions, plain or compressed, or that on standard input. */
export async function checkStudy(path: string, onProgress?: OnProgress): Promise<CheckResult> {
  const input = new Input(path);
  const checker = new TransactionChecker(input.name);
  for await (const block of blocksOfLines(input, await input.content(), () => checker.fileLine)) {
    for (const line of block.toString("utf8", 0, block.length - 1).split("\n")) checker.read(line);
    await onProgress?.(input.totalBytes && input.bytesRead / input.totalBytes, checker.fileLine);
  }
  return { schemaVersion: SCHEMA_VERSION, command: "check", file: input.name, ...checker.finish() };
}
