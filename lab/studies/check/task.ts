import type { Finding, Job } from "../definition.js";
import { type CheckResult, checkStudy } from "./study.js";

export async function perform({ operands: [path], follow }: Job): Promise<Finding<CheckResult>> {
  const result = await follow("lines", (onProgress) => checkStudy(path, onProgress));
  if (result.passed) return { result };
  const [{ line, rule, message }] = result.violations;
  return { result, failure: `${result.file}, line ${line} breaks the rule "${rule}": ${message}` };
}
