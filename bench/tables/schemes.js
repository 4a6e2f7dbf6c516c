import { formatNumber } from "../../dist/lab/base/units.js";
import { chalco, realTrace, SCHEMES } from "../support.js";
import { printTable } from "./markdown.js";

const trace = realTrace("memory/445.gobmk.gz");
const percent = (share) => `${formatNumber(100 * share, 1)}%`;
const signed = (cycles) => `${cycles < 0 ? "" : "+"}${formatNumber(cycles)}`;

function rowOf([name, flag]) {
  const { normalizedLifetime, firstCapacityLoss, storageOverhead } = chalco("lifetime", flag);
  const runs = ["fresh", "90%"].map((age) =>
    chalco(
      "run",
      trace,
      flag,
      "--leveler=none",
      `--aged=${age}`,
      "--set=cells.wear=flips",
      "--set=pcm.writeHoldNs=200",
    ),
  );
  const newAndOld = (show) => runs.map(show).join(", ");
  return [
    `\`${name}\``,
    formatNumber(firstCapacityLoss.normalizedWrites, 3),
    formatNumber(normalizedLifetime, 3),
    percent(storageOverhead.total),
    newAndOld(({ overhead }) => signed(overhead.readCycles)),
    newAndOld(({ overhead }) => signed(overhead.writeCycles)),
    newAndOld(({ energy }) => formatNumber(energy.perAccessNj, 1)),
    newAndOld(({ exposure }) => percent(exposure.uncheckedShare)),
  ];
}

if (trace) {
  printTable(
    [
      "Scheme",
      "Life to first loss",
      "To the end",
      "Storage",
      "Read, cycles",
      "Write, cycles",
      "nJ an access",
      "Unchecked",
    ],
    Object.entries(SCHEMES).map(rowOf),
  );
}
