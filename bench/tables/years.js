import { formatSignificant, formatSize } from "../../dist/lab/units.js";
import { chalco, realTrace, SPEC_TRACES, STORAGE_TRACES } from "../support.js";
import { printTable } from "./markdown.js";

const LEVELERS = ["none", "start-gap", "page-swap", "segment-swap", "dsa"];
const TRACES = [...SPEC_TRACES.map((name) => `memory/${name}.gz`), ...STORAGE_TRACES.map((name) => `storage/${name}`)];

function cell({ end, range, limits }) {
  if (range.whyOnlyBounds) return `${formatSignificant(range.lowYears)} to ${formatSignificant(range.highYears)}`;
  const years = formatSignificant(Number(end.years.toPrecision(3)));
  return `${years} (${formatSignificant(100 * limits.shareOfEvenWear, 2)}%)`;
}

printTable(
  ["Trace", "Writes a second", ...LEVELERS.map((name) => `\`${name}\``)],
  TRACES.filter(realTrace).map((name) => {
    const { levelers, assumptions } = chalco("lifetime", realTrace(name), "--capacity=4GiB", `--leveler=${LEVELERS}`);
    const label = name.replace(/^\w+\/|\.gz$/g, "");
    return [label, formatSize(assumptions.writeRate.bytesPerSecond), ...levelers.map(cell)];
  }),
);
