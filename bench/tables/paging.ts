import { formatNumber, formatSignificant } from "#dist/lab/base/units.js";
import { wearStudy } from "#dist/lab/studies/wear/study.js";
import { configOf, realTrace, SPEC_TRACES, tracePath } from "../support.js";
import { mapInTurn, printTable } from "./markdown.js";

const TRACES = SPEC_TRACES.filter((name) => realTrace(`memory/${name}.gz`));
const PASSES = [16, 128, 1024];

const study = (name: string, settings: object) =>
  wearStudy(configOf({ leveler: "none", "os.model": "linux", ...settings }), {
    traces: [tracePath(`memory/${name}.gz`)],
  });
const error = (estimate: number, truth: number) =>
  `${estimate > truth ? "+" : ""}${formatNumber(100 * (estimate / truth - 1))}%`;

printTable(
  ["Trace, on 128 MiB", "Naive", ...PASSES.map((passes) => `${formatNumber(passes)} passes`)],
  await mapInTurn(TRACES, async (name) => {
    const { years, byPasses } = await study(name, { capacity: "128MiB", "wear.passes": PASSES.at(-1) });
    const cells = byPasses
      .filter(({ passes }) => PASSES.includes(passes))
      .map(
        ({ simulated, predicted, convolved }) =>
          `${formatSignificant(simulated)} (${error(predicted, simulated)}, ${error(convolved, simulated)})`,
      );
    return [name, formatSignificant(years.naive), ...cells];
  }),
);

if (TRACES.includes("464.h264ref")) {
  printTable(
    ["Memory", "Demand line writes", "Fill line writes", "Years", "Years a MiB"],
    await mapInTurn([1, 2, 4, 16, 64, 256], async (mebibytes) => {
      const { wear, years } = await study("464.h264ref", { capacity: `${mebibytes}MiB`, "wear.passes": 64 });
      const writes = [wear.demandLineWrites, wear.fillLineWrites].map((count) => formatNumber(count / 64));
      return [
        `${mebibytes} MiB`,
        ...writes,
        formatSignificant(years.simulated),
        formatSignificant(years.simulated / mebibytes),
      ];
    }),
  );
}
