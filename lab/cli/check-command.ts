import { checkStudy } from "../transactions/study.js";
import { type CommonFlags, printResult, withProgress } from "./command.js";
import { ExitStatus } from "./exit-status.js";
import { warn } from "./terminal.js";

export async function checkCommand(path: string, flags: CommonFlags): Promise<void> {
  const result = await withProgress("lines", (onProgress) => checkStudy(path, onProgress));
  await printResult(result, flags, () => import("./check-summary.js"));
  if (result.passed) return;
  const [{ line, rule, message }] = result.violations;
  warn(`${result.file}, line ${line} breaks the rule "${rule}": ${message}`);
  process.exitCode = ExitStatus.checkFailed;
}
