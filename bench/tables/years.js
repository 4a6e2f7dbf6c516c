import { formatSignificant, formatSize } from "../../dist/lab/base/units.js";
import { chalco, LEVELERS, REAL_TRACES, realTrace } from "../support.js";
import { printTable } from "./markdown.js";

function cell({ end, range, limits }) {
  if (range.whyOnlyBounds) return `${formatSignificant(range.lowYears)} to ${formatSignificant(range.highYears)}`;
  const years =
    end.years < 1e6 ? formatSignificant(Number(end.years.toPrecision(3))) : end.years.toExponential(2).replace("+", "");
  return `${years} (${formatSignificant(100 * limits.shareOfEvenWear, 2)}%)`;
}

printTable(
  ["Trace", "Writes a second", ...LEVELERS.map((name) => `\`${name}\``)],
  REAL_TRACES.filter(realTrace).map((name) => {
    const { levelers, assumptions } = chalco("lifetime", realTrace(name), "--capacity=4GiB", `--leveler=${LEVELERS}`);
    const label = name.replace(/^\w+\/|\.gz$/g, "");
    return [label, formatSize(assumptions.writeRate.bytesPerSecond), ...levelers.map(cell)];
  }),
);
