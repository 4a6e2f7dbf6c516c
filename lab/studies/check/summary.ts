import { formatNumber } from "../../base/units.js";
import { proseTable, textTable } from "../../report/table.js";
import type { CheckResult } from "./task.js";

const listCounts = (counts: Partial<Record<string, number>>): string =>
  Object.entries(counts)
    .map(([name, count = 0]) => `${name}: ${formatNumber(count)}`)
    .join(", ");

export function summarize(result: CheckResult): string {
  const { file, steps, operations, powerCuts, lostSteps, pauses, cancellations, broken, violations } = result;
  const facts = proseTable([
    ["Log", file],
    ["Steps", steps > 0 ? `${formatNumber(steps)}; ${listCounts(operations)}` : "none"],
    ...(pauses + cancellations > 0 ? [["Stopped writes", listCounts({ pauses, cancellations })]] : []),
    ...(powerCuts > 0 ? [["Power cuts", `${formatNumber(powerCuts)}; steps lost: ${formatNumber(lostSteps)}`]] : []),
    ["Broken rules", result.passed ? "none" : listCounts(broken)],
  ]);
  if (result.passed) return facts;
  const rows = violations.map(({ line, rule, message }) => [String(line), rule, message]);
  return `${facts}\n\n${textTable([["Line", "Rule", "The first cases of each"], ...rows], [0])}`;
}
