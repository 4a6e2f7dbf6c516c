import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatNumber, formatSize } from "#dist/lab/base/units.js";
import type { WearResult } from "#dist/lab/studies/wear/study.js";
import { wearStudy } from "#dist/lab/studies/wear/study.js";
import { configOf, LEVELERS, realTrace, SPEC_TRACES, STORAGE_TRACES, tracePath } from "../support.js";
import { mapInTurn, printTable } from "./markdown.js";

const TRACES = STORAGE_TRACES.filter((name) => realTrace(`storage/${name}`));

const study = (path: string, settings: object) =>
  wearStudy(configOf({ preset: "dsa", "wear.passes": 50, ...settings }), { traces: [path] });
const onTrace = (name: string, settings: object) => study(tracePath(`storage/${name}`), settings);
const cell = ({ wear }: WearResult) =>
  `${formatNumber(wear.maxLineWrites)} (${formatNumber(wear.writeAmplification, 3)})`;
const gain = ([swap, dsa]: WearResult[]) => `${formatNumber(swap.wear.maxLineWrites / dsa.wear.maxLineWrites, 1)}×`;

const defaults = await mapInTurn(TRACES, (name) => mapInTurn(LEVELERS, (leveler) => onTrace(name, { leveler })));
printTable(
  ["50 passes", ...LEVELERS.map((name) => `\`${name}\``), "Swapping ÷ DSA"],
  [
    ...TRACES.map((name, at) => [name, ...defaults[at].map(cell), gain(defaults[at].slice(-2))]),
    ...(["sram", "dram"] as const).map((kind) => [
      kind.toUpperCase(),
      ...defaults[0].map(({ leveling }) => formatSize(leveling.tableBytes[kind])),
      "",
    ]),
  ],
);

const SKEWED = TRACES.filter((name) => name !== "tpcc-small.trace");
const LONG_RUNS = [2048, 16_384];
printTable(
  ["", ...LONG_RUNS.flatMap((passes) => [`\`segment-swap\`, ${formatNumber(passes)} passes`, "`dsa`", "Ratio"])],
  await mapInTurn(SKEWED, async (name) => {
    const pairs = await mapInTurn(LONG_RUNS, (passes) =>
      mapInTurn(LEVELERS.slice(-2), (leveler) => onTrace(name, { leveler, "wear.passes": passes })),
    );
    return [name, ...pairs.flatMap((pair) => [...pair.map(cell), gain(pair)])];
  }),
);

const spec = SPEC_TRACES.filter((name) => realTrace(`memory/${name}.gz`));
const onSpec = (name: string, settings: object) =>
  study(tracePath(`memory/${name}.gz`), { "wear.passes": 256, ...settings });
printTable(
  ["256 passes", ...LEVELERS.map((name) => `\`${name}\``)],
  await mapInTurn([...spec.map((name) => [name, "4GiB"]), ["481.wrf", "2MiB"]], async ([name, capacity]) => [
    `${name}, ${capacity.replace(/\d+/, "$& ")}`,
    ...(await mapInTurn(LEVELERS, async (leveler) => cell(await onSpec(name, { leveler, capacity })))),
  ]),
);

const VARIANTS = {
  "List of 256": { "leveling.dsa.recentSegments": 256 },
  "List of 16": { "leveling.dsa.recentSegments": 16 },
};
const variants = await mapInTurn(SKEWED, async (name) => [
  name,
  ...(await mapInTurn(Object.values(VARIANTS), async (settings) => cell(await onTrace(name, settings)))),
]);
printTable(["DSA", ...Object.keys(VARIANTS)], variants);

const folder = mkdtempSync(join(tmpdir(), "chalco-"));
const cycles = await mapInTurn([64, 65], async (segments) => {
  const path = join(folder, "cycle");
  writeFileSync(
    path,
    Array.from({ length: segments }, (_, at) => `${at} 0 ${256 * at} 8 0\n`)
      .join("")
      .repeat(200),
  );
  const settings = (leveler: string) => ({ leveler, "leveling.dsa.recentSegments": 64 });
  return [
    segments,
    ...(await mapInTurn(["segment-swap", "dsa"], async (name) => cell(await study(path, settings(name))))),
  ];
});
rmSync(folder, { recursive: true });
printTable(["Segments in the cycle", "`segment-swap`", "`dsa`, list of 64"], cycles);
