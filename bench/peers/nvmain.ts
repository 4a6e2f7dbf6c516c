// Usage: npx tsx bench/peers/nvmain.ts "NVMAIN CONFIG {trace} 0". Prints the comparison in docs/timing.md.

import { formatNumber } from "#dist/lab/base/units.js";
import type { RunResult } from "#dist/lab/engine/result.js";
import { chalco } from "../support.js";
import { printTable } from "../tables/markdown.js";
import { checkCommand, refuse, runPeer } from "./command.js";
import { MIXES } from "./mixes.js";
import { temporaryTrace, WORKLOADS, type Workload, writeTrace } from "./trace.js";

const CPU_GHZ = 2;

const command = process.argv[2] ?? refuse('Give the command line of NVMain: "NVMAIN CONFIG {trace} 0"');
checkCommand(command);
const trace = temporaryTrace();

function compare([name, workload]: [string, Workload]): string[] {
  writeTrace(trace, "nvmain", workload);
  const [, cycles] = /Exiting at cycle (\d+)/.exec(runPeer(command, trace)) ?? refuse("NVMain printed no last cycle");
  const theirs = Number(cycles) / CPU_GHZ;
  const ours = chalco<RunResult>("run", trace, "--preset=nvmain-pcm").elapsedNs;
  const tenths = Math.round(1000 * (ours / theirs - 1));
  const difference = `${["−", "", "+"][Math.sign(tenths) + 1]}${formatNumber(Math.abs(tenths) / 10, 1)}%`;
  return [name, formatNumber(theirs / 1000, 1), formatNumber(ours / 1000, 1), difference];
}

const long = { "Uniform, 1M requests": WORKLOADS.uniform, "Consecutive, 1M requests": WORKLOADS.consecutive };
printTable(["Workload", "NVMain, µs", "chalco, µs", "Difference"], Object.entries({ ...long, ...MIXES }).map(compare));
