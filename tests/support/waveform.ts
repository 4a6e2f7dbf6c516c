import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse as parseCsv } from "csv-parse/sync";
import VcdParser from "vcd-parser";
import { vi } from "vitest";
import { OutputFile } from "../../lab/base/io/output-file.js";
import { TransactionLog } from "../../lab/rig/transactions/log.js";
import { Timeline } from "../../lab/rig/waveform/timeline.js";
import { Waveform } from "../../lab/rig/waveform/waveform.js";
import { readWindow } from "../../lab/rig/waveform/window.js";
import { AccessesCsv } from "../../lab/studies/run/accesses-csv.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { scratch } from "./cli.js";

const { folder } = scratch();
let runs = 0;

// The parser waits for a timer at each line, which takes a millisecond.
vi.stubGlobal("setTimeout", (callback) => queueMicrotask(callback));

/** Data comes back in hexadecimal, lowest byte first, as in a log of transactions. */
function decode(name, bits, width) {
  const value = BigInt(`0b${bits.replace("b", "")}`);
  if (name.endsWith("_name")) return Buffer.from(value.toString(16), "hex").toString();
  if (!name.endsWith("_data")) return Number(value);
  return Buffer.from(value.toString(16).padStart(width / 4, "0"), "hex")
    .reverse()
    .toString("hex");
}

/** Runs, and reads the waveform back: for each signal, its changes as a cycle and a value, and by picosecond. */
export async function record(config, { window, scenario, traces = [] } = {}) {
  const path = join(folder, `${runs++}.vcd`);
  const output = new OutputFile(path);
  const timeline = new Timeline(output, readWindow(window), config.clockGHz);
  let csv = "";
  const accesses = new AccessesCsv({ write: (text) => (csv += text) });
  const waveform = new Waveform(timeline);
  const result = await runStudy(config, { traces, baseline: false, accesses, waveform, scenario });
  timeline.finish(result.elapsedCycles);
  output.finish();

  const text = readFileSync(path, "utf8");
  const cycleOf = (ps) => Math.floor((ps * config.clockGHz) / 1000 + 1e-6);
  const [signals, byPs, widths] = [{}, {}, {}];
  for (const { name, wave, size } of (await VcdParser.parse(text, { compress: false })).signal) {
    const path = name.replace("chalco.", "");
    widths[path] = Number(size);
    byPs[path] = wave.map(([ps, bits]) => [Number(ps), decode(name, bits, size)]);
    signals[path] = byPs[path].map(([ps, value]) => [cycleOf(ps), value]);
  }
  /** At each change of `trigger`, the cycle and the values of the signals of its scope. */
  const samples = (scope, trigger) => {
    const names = Object.keys(byPs).filter((name) => name.replace(/\.\w+$/, "") === scope);
    return (byPs[`${scope}.${trigger}`] ?? []).slice(1).map(([ps]) => ({
      cycle: cycleOf(ps),
      ...Object.fromEntries(names.map((name) => [name.slice(scope.length + 1), valueAt(byPs[name], ps)])),
    }));
  };
  const cast = (cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell));
  return { result, text, signals, widths, samples, rows: parseCsv(csv, { columns: true, cast }) };
}

/** The steps of the same run with no waveform. */
export async function stepsOf(config, { scenario, traces = [] } = {}) {
  const lines = [];
  const transactions = new TransactionLog({ write: (line) => line && lines.push(JSON.parse(line)) });
  await runStudy(config, { traces, baseline: false, scenario, transactions });
  return lines.slice(1);
}

export const valueAt = (changes, time) => changes.findLast(([at]) => at <= time)[1];
export const lastOf = (changes) => changes.at(-1)[1];

/** The stretches in which a signal is not zero. */
export function stretches(changes) {
  return changes.flatMap(([from, value], index) => (value ? [{ from, to: changes[index + 1][0], value }] : []));
}

export function slotsIn(signals) {
  return Object.keys(signals).flatMap((name) => (name.endsWith(".busy") ? [name.slice(0, -".busy".length)] : []));
}

export function requestsIn(signals) {
  const requests = slotsIn(signals).flatMap((slot) =>
    stretches(signals[`${slot}.busy`]).map(({ from, to }) => {
      const at = (name, cycle) => valueAt(signals[`${slot}.${name}`], cycle);
      return {
        slot,
        index: at("index", from),
        address: at("address", from),
        operation: at("write", from) ? "write" : "read",
        arrivalCycle: from,
        latencyCycles: to - from,
        status: at("status_name", to),
      };
    }),
  );
  return requests.sort((one, other) => one.index - other.index);
}
