import { ExitStatus } from "../../base/exit-status.js";
import { type CommonFlags, printResult, withProgress } from "../../cli/command.js";
import { warn } from "../../cli/terminal.js";
import { checkStudy } from "./study.js";

export async function checkCommand(path: string, flags: CommonFlags): Promise<void> {
  const result = await withProgress("lines", (onProgress) => checkStudy(path, onProgress));
  await printResult(result, flags, () => import("./summary.js"));
  if (result.passed) return;
  const [{ line, rule, message }] = result.violations;
  warn(`${result.file}, line ${line} breaks the rule "${rule}": ${message}`);
  process.exitCode = ExitStatus.checkFailed;
}
