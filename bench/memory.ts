// createMemory under a host that keeps 32 requests in flight, and answers each completion with a new request.

import { execFileSync } from "node:child_process";
import { Random } from "#dist/emulator/random.js";
import { createMemory, type MemoryOptions, type Settings } from "#dist/lab/index.js";
import { report } from "./support.js";

const IN_FLIGHT = 32;
const REQUESTS = 1_000_000;

interface Load {
  readonly writeShare: number;
  readonly hasData?: boolean;
  readonly options?: MemoryOptions;
  readonly settings?: Settings;
  readonly lines?: number;
  readonly requests?: number;
}

const MIXED = { writeShare: 1 / 3 };

function play({ writeShare, hasData, options, settings, lines = 2 ** 26, requests = REQUESTS }: Load): void {
  const memory = createMemory(settings, options);
  const random = new Random(1);
  const words = new Int32Array(16);
  const data = hasData ? new Uint8Array(words.buffer) : undefined;
  for (let id = 0; id < requests; id++) {
    while (memory.outstanding === IN_FLIGHT) memory.advanceUntilCompletion();
    const write = random.chance(writeShare);
    words[id & 15] = random.word();
    memory.enqueue({ id, address: 64 * random.below(lines), write, data: write ? data : undefined });
  }
  memory.finish();
}

/** A process each, so that one load's code and heap do not count for the next. */
function measured(load: Load): { seconds: number; kilobytes: number } {
  const args = [...process.execArgv, import.meta.filename, JSON.stringify(load)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

export function memory() {
  const loads: Record<string, Load> = {
    "reads, uniform over 4 GiB": { writeShare: 0 },
    "a third of them writes": MIXED,
    "the same with data": { ...MIXED, hasData: true },
    "the same with powerCuts": { ...MIXED, hasData: true, options: { powerCuts: true } },
  };
  for (const [title, load] of Object.entries(loads))
    report(title, REQUESTS / measured(load).seconds, "requests/s", load.options ? {} : { atLeast: 100_000 });
  const small: Load = { ...MIXED, hasData: true, lines: 2 ** 16, settings: { leveler: "none" } };
  const [short, long] = [1, 10].map((times) => measured({ ...small, requests: times * REQUESTS }).kilobytes);
  report("memory for ten times the requests over 4 MiB, with no leveler", long / short, "×", { under: 1.2 });
}

if (process.argv[1] === import.meta.filename) {
  const start = performance.now();
  play(JSON.parse(process.argv[2]));
  const seconds = (performance.now() - start) / 1000;
  console.log(JSON.stringify({ seconds, kilobytes: process.resourceUsage().maxRSS }));
}
