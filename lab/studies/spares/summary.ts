import { formatLarge, formatNumber, formatSignificant } from "../../base/units.js";
import { factTable } from "../../report/table.js";
import type { Memory } from "./memory.js";
import type { Estimate, SparesResult } from "./study.js";

export function summarize(result: SparesResult): string {
  const { memory, ps, pcd, recommended, rule, advice } = result;
  const facts = factTable([
    ["Memory", `M = ${formatNumber(memory.pages)} pages, N = ${formatNumber(memory.spares)} of them excess`],
    ["Endurance", describeEndurance(memory)],
    ["Method", `a model with ideal leveling${result.trials > 0 ? `; ${formatNumber(result.trials)} trials` : ""}`],
    ["PS", describeEstimate(ps)],
    ["PCD", describeEstimate(pcd)],
    ["PS ÷ PCD", formatNumber(ps.writes / pcd.writes, 3)],
    ["PS outlives PCD", describeChance(result)],
    ["Recommended", `${recommended.toUpperCase()}: ${rule}`],
  ]);
  return [facts, ...(advice ? [advice.text.join("\n")] : [])].join("\n\n");
}

function describeEndurance({ distribution, weakPages, low, high, cov }: Memory): string {
  const [least, most] = [low, high].map(formatLarge);
  if (distribution === "constant") return `${most} writes for every page`;
  if (distribution === "linear") return `linear, from ${least} to ${most} writes`;
  if (distribution === "normal")
    return `normal, with a mean of ${formatLarge((low + high) / 2)} writes and a CoV of ${cov}`;
  return `${least} writes for K = ${formatNumber(weakPages)} weak pages, and ${most} for the others`;
}

function describeEstimate({ writes, source, interval }: Estimate): string {
  const range = interval ? `, 95% interval ${interval.map(formatLarge).join(" to ")}` : "";
  return `${formatLarge(writes)} writes (${source}${range})`;
}

function describeChance({ probabilityPsWins, probabilityInterval, contest }: SparesResult): string {
  if (contest) return `with a chance of ${Number(probabilityPsWins.toPrecision(6))} (equation 6, exact)`;
  if (!probabilityInterval) return "never";
  return `with a chance of ${formatSignificant(probabilityPsWins)} (95% interval ${probabilityInterval.map((end) => formatSignificant(end)).join(" to ")})`;
}
