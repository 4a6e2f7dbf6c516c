import { writeFileSync } from "node:fs";
import { expect } from "vitest";
import { Random } from "../../emulator/random.js";
import { loadScenario } from "../../lab/rig/faults/scenario-text.js";
import { AccessesCsv } from "../../lab/studies/run/accesses-csv.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { configOf } from "./bench.js";

/** Bursts and pauses, with many requests on the same lines and in the same cycles. */
export function drawRequests(seed, { count = 1500, span = 2 ** 18, gap = 120, longShare = 0.1, hasData = false } = {}) {
  const random = new Random(seed);
  let cycle = 0;
  return Array.from({ length: count }, (_, id) => {
    // Multiples of a burst's 15 cycles often meet the end of something.
    if (random.chance(0.6)) cycle += random.pick([1, 3, 15]) * random.below(random.chance(0.01) ? 20 * gap : gap / 3);
    const write = random.chance(0.4);
    const isLong = random.chance(longShare);
    const length = isLong ? 1 + random.below(random.chance(0.1) ? 5000 : 200) : 64;
    const start = random.below((random.chance(0.2) ? 8192 : span) - length);
    const address = isLong ? start : start - (start % 64);
    // Zeros often change nothing, which shortens a write.
    const isZero = random.chance(0.2);
    const data = write && hasData ? new Uint8Array(length).map(() => (isZero ? 0 : random.word())) : undefined;
    return { id, cycle, address, write, length, data };
  });
}

export function writeTrace(path, requests) {
  const lines = requests.map(({ cycle, address, write, length, data }) => {
    const number = data ? ` 0x${Buffer.from(data).reverse().toString("hex")}` : "";
    return `${cycle}: (${length}) ${write ? "write" : "read"} 0x${address.toString(16)}${number}\n`;
  });
  writeFileSync(path, lines.join(""));
  return path;
}

/** The report of `run`, and each request's end by `--accesses`. */
export async function runTrace(path, settings, scenario) {
  let text = "";
  const report = await runStudy(configOf(settings), {
    traces: [path],
    baseline: false,
    accesses: new AccessesCsv({ write: (more) => (text += more) }),
    scenario: scenario && loadScenario(scenario),
  });
  const rows = text.trim().split("\n").slice(1);
  const ends = rows.map((row) => row.split(",")).map((cells) => `${Number(cells[6]) + Number(cells[7])} ${cells[5]}`);
  return { report, ends };
}

/** Holds each advance to its promises, and keeps the completions. */
export function watch(memory) {
  const completions = [];
  let toldUntil = -1;
  const isNew = new Set();
  const note = (batch) => {
    for (const completion of batch) {
      const { id, cycle } = completion;
      // Only a request that takes no time can complete in a cycle that the host has heard of.
      const isLate = cycle <= toldUntil && !(cycle === toldUntil && isNew.has(id));
      if (isLate || cycle > memory.now || cycle < (completions.at(-1)?.cycle ?? 0))
        expect.fail(`request ${id} ended at ${cycle}, but was told between ${toldUntil} and ${memory.now}`);
      completions.push(completion);
    }
    toldUntil = memory.now;
    isNew.clear();
    return batch;
  };
  return {
    memory,
    completions,
    submit(request) {
      isNew.add(request.id);
      return memory.submit(request);
    },
    enqueue(request) {
      isNew.add(request.id);
      return memory.enqueue(request);
    },
    advanceTo(cycle) {
      const { nextCycle, now } = memory;
      const batch = note(memory.advanceTo(cycle));
      if (cycle !== Infinity && nextCycle > now && batch[0]?.cycle < nextCycle)
        expect.fail(`a completion came before ${nextCycle}`);
      return batch;
    },
    advanceUntilCompletion: (limit) => note(memory.advanceUntilCompletion(limit)),
  };
}

const notPast = ({ memory }, request) => ({ ...request, cycle: Math.max(request.cycle, memory.now) });
const retrying = (reach, wait) => (host, request) => {
  reach(host, request.cycle);
  while (!host.submit(notPast(host, request))) wait(host);
};
const stepping = (step) => (host, cycle) => {
  while (host.memory.now < cycle) step(host, cycle);
};
const tick = (host) => host.advanceTo(host.memory.now + 1);
const skip = (host, limit = Infinity) => host.advanceTo(Math.min(host.memory.nextCycle, limit));
const untilCompletion = (host, limit) => host.advanceUntilCompletion(limit);

/** Ways to hand a trace's next request over as soon as the controller takes it. */
export const HOSTS = {
  "every cycle": retrying(stepping(tick), tick),
  "by nextCycle": retrying(stepping(skip), skip),
  "by completions": retrying(stepping(untilCompletion), untilCompletion),
  "in jumps": retrying(() => {}, untilCompletion),
  "never advancing": (host, request) => host.enqueue(notPast(host, request)),
  "enqueueing between advances": (host, request) => {
    stepping(skip)(host, request.cycle);
    host.enqueue(notPast(host, request));
  },
};

/** Returns the completions in the order of their ids. */
export function playOn(memory, requests, handOver) {
  const host = watch(memory);
  for (const request of requests) handOver(host, request);
  // Held writes start when the host says that it waits for them, and `run` says so at once.
  if (memory.config.pcm.rowBuffer.holdWrites) host.advanceTo(Infinity);
  while (memory.outstanding > 0) skip(host);
  return host.completions.toSorted((one, other) => one.id - other.id);
}

export const endsOf = (completions) => completions.map(({ cycle, status }) => `${cycle} ${status}`);
