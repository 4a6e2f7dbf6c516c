import { formatNumber } from "#dist/lab/base/units.js";
import type { RunResult } from "#dist/lab/engine/result.js";
import { runStudy } from "#dist/lab/studies/run/study.js";
import { configOf, realTrace, SPEC_TRACES, tracePath } from "../support.js";
import { mapInTurn, printTable } from "./markdown.js";

const TRACES = SPEC_TRACES.filter((name) => realTrace(`memory/${name}.gz`));
const ROW_BUFFERS = { "pcm.rowBuffer.enabled": true };
const PAUSING = { "pcm.writePausing": true };
const CANCELLATION = { "pcm.writeCancellation": true };

const run = (settings: object, traces: string[]) => runStudy(configOf(settings), { traces, baseline: false });
const change = (value: number, from: number) =>
  `${value < from ? "−" : "+"}${formatNumber(100 * Math.abs(value / from - 1), 1)}%`;

const SATURATED = { "workload.instructionsBetween": 0 };
const LOADS = {
  Default: {},
  "Reads only": { "workload.writeShare": 0 },
  "Writes only": { "workload.writeShare": 1 },
  "Row buffers": ROW_BUFFERS,
  "`nvmain-pcm`": { preset: "nvmain-pcm" },
};
const speedUps = await mapInTurn(Object.entries(LOADS), async ([label, settings]) => {
  const [one, ...more] = await mapInTurn([1, 2, 4], (channels) =>
    run({ ...SATURATED, ...settings, "pcm.channels": channels }, []),
  );
  const times = more.map(({ elapsedNs }) => `${(one.elapsedNs / elapsedNs).toFixed(2)}×`);
  return [label, formatNumber(one.elapsedNs / 1000, 0), ...times];
});
printTable(["Saturated uniform load", "One channel, µs", "Two", "Four"], speedUps);

const FEATURES = { Pausing: PAUSING, Cancellation: CANCELLATION, Both: { ...PAUSING, ...CANCELLATION } };
for (const [title, device] of [
  ["Mean read latency", {}],
  ["With row buffers", ROW_BUFFERS],
] as const) {
  const rows = await mapInTurn(TRACES, async (name) => {
    const [plain, ...others] = await mapInTurn([{}, ...Object.values(FEATURES)], (feature) =>
      run({ ...device, ...feature }, [tracePath(`memory/${name}.gz`)]),
    );
    const [paused, cancelled] = others;
    const perWrite = ({ counters, requests }: RunResult, counter: string) =>
      (counters[counter] / requests.writes).toFixed(2);
    return [
      name,
      formatNumber(plain.latency.read.meanCycles, 0),
      ...others.map(({ latency }) => change(latency.read.meanCycles, plain.latency.read.meanCycles)),
      perWrite(paused, "pcm.writePauses"),
      perWrite(cancelled, "pcm.writeCancellations"),
    ];
  });
  printTable([title, "Neither, cycles", ...Object.keys(FEATURES), "Pauses a write", "Cancellations a write"], rows);
}
