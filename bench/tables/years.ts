import { formatSignificant, formatSize } from "#dist/lab/base/units.js";
import type { LevelerLifetime, LifetimeResult } from "#dist/lab/studies/lifetime/result.js";
import { chalco, LEVELERS, REAL_TRACES, realTrace, tracePath } from "../support.js";
import { printTable } from "./markdown.js";

function cell({ end, range, limits }: LevelerLifetime): string {
  if (range.whyOnlyBounds) return `${formatSignificant(range.lowYears)} to ${formatSignificant(range.highYears)}`;
  const years =
    end.years < 1e6 ? formatSignificant(Number(end.years.toPrecision(3))) : end.years.toExponential(2).replace("+", "");
  return limits ? `${years} (${formatSignificant(100 * limits.shareOfEvenWear, 2)}%)` : years;
}

printTable(
  ["Trace", "Writes a second", ...LEVELERS.map((name) => `\`${name}\``)],
  REAL_TRACES.filter(realTrace).map((name) => {
    const { levelers, assumptions } = chalco<LifetimeResult>(
      "lifetime",
      tracePath(name),
      "--capacity=4GiB",
      `--leveler=${LEVELERS}`,
    );
    const label = name.replace(/^\w+\/|\.gz$/g, "");
    return [label, formatSize(assumptions.writeRate.bytesPerSecond), ...levelers.map(cell)];
  }),
);
