import { expect } from "vitest";
import { Random } from "../../emulator/random.js";
import { LEVELERS, SCHEMES } from "../../firmware/catalog.js";
import { resolveConfig } from "../../lab/config/resolve.js";
import { checkScenario } from "../../lab/rig/faults/scenario.js";
import { loadStages } from "../../lab/rig/stages/load.js";
import { TransactionLog } from "../../lab/rig/transactions/log.js";
import { TransactionChecker } from "../../lab/studies/check/checker.js";
import { AccessesCsv } from "../../lab/studies/run/accesses-csv.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { drawParityByLine, drawSettings } from "../../lab/studies/stress/draw-settings.js";
import { ROOT } from "./cli.js";

const EXAMPLE_SCHEMES = ["complement-scheme", "free-p"];
const ALL_SCHEMES = [...Object.keys(SCHEMES), ...EXAMPLE_SCHEMES];
const ALL_LEVELERS = [...Object.keys(LEVELERS), "security-refresh"];

/** So many seeds in a row give every scheme with every leveler. */
export const SEEDS_FOR_ALL_PAIRS = 2 * ALL_SCHEMES.length * ALL_LEVELERS.length;

/** Plays a case, and gives the result and the rows of `--accesses`. With `onLine`, it logs its transactions. */
export async function play({ layers, traces = [], faults = [] }, onLine = undefined) {
  const config = resolveConfig(await loadStages(layers.map((settings) => ({ origin: "test", settings }))));
  const rows = [];
  const result = await runStudy(config, {
    traces,
    baseline: false,
    scenario: faults.length > 0 ? checkScenario({ version: 1, faults }, () => "test") : undefined,
    accesses: new AccessesCsv({ write: (row) => rows.push(row) }),
    transactions: onLine && new TransactionLog({ write: onLine }),
  });
  // Each loading of a stage makes functions of its own, which the configuration holds.
  return { result: { ...result, config: undefined }, rows: rows.slice(1) };
}

export async function playChecked(testCase) {
  const checker = new TransactionChecker("log");
  const played = await play(testCase, (line) => line !== "" && checker.read(line));
  return { ...played, verdict: checker.finish() };
}

export function drawHardware(random) {
  const writeQueue = random.pick([1, 2, 3, 8, 32]);
  const drainFrom = random.pick([writeQueue, 1 + random.below(writeQueue)]);
  return {
    pcm: {
      channels: random.pick([1, 1, 2, 4]),
      banks: random.pick([1, 2, 4, 16]),
      mapping: random.pick(["hashed", "row-bank-column"]),
      rowSize: 512,
      writeNs: random.pick([7, 150, 1000, 1000]),
      busMegatransfers: random.pick([100, 1600, 1600]),
      readQueue: random.pick([1, 4, 32]),
      writeQueue,
      drainFrom,
      drainTo: random.below(drainFrom),
      writeHoldNs: random.pick([0, 0, 200]),
      forwarding: random.chance(0.4),
      writePausing: random.chance(0.4),
      writeCancellation: random.chance(0.4),
      interruptions: {
        iterations: random.pick([1, 7, 8, 64]),
        cancelBelow: random.pick([0.2, 0.75, 1]),
        cancelLimit: random.pick([1, 4]),
        readLimit: random.pick([1, 3, 32]),
      },
      rowBuffer: {
        enabled: random.chance(0.5),
        size: random.pick([64, 256]),
        holdWrites: random.chance(0.3),
        interfaceNs: random.pick([0, 27.5]),
        columnNs: random.pick([0, 2.5, 2.5, 20]),
        writeDelayNs: random.pick([0, 10, 10]),
        writeToReadNs: random.pick([0, 7.5]),
        hitLimit: random.pick([0, 1, 4]),
      },
    },
    dram: { banks: random.pick([1, 8]), rowSize: random.pick([256, 8192]), burstNs: random.pick([5, 5, 400]) },
    logic: {
      requests: random.pick([1, 2, 8, 64]),
      misses: random.pick([1, 2, 8]),
      journalSlots: random.pick([1, 2, 8, 64]),
      moveLines: random.pick([2, 3, 32]),
      turnCycles: random.pick([0, 1, 5]),
    },
    "repram.spillCycles": random.pick([10, 4000, 96_000]),
  };
}

/** Most of its requests go to a few lines, so that they meet in the queues. */
function drawTrace(random, requests, { capacity, "pcm.pageSize": pageSize }) {
  const hotLines = [0, 1, pageSize / 64, (2 * pageSize) / 64];
  const mostGap = random.pick([1, 1, 400, 5000]);
  const mostLines = random.pick([1, 1, 5]);
  const writeShare = random.pick([0.2, 0.5, 0.8]);
  const rows = ["op,address,size,cycle"];
  for (let cycle = 0; rows.length <= requests; cycle += random.below(mostGap)) {
    const lines = 1 + random.below(mostLines);
    const line = Math.min(
      random.chance(0.6) ? random.pick(hotLines) : random.below(capacity / 64),
      capacity / 64 - lines,
    );
    rows.push(`${random.chance(writeShare) ? "W" : "R"},${64 * line},${64 * lines},${cycle}`);
  }
  return rows.join("\n");
}

function drawCuts(random, requests) {
  return Array.from({ length: random.pick([0, 0, 2, 6]) }, () => ({
    at: random.below(requests),
    fault: "power-cut",
    ...(random.chance(0.3) ? { afterCalls: random.below(40) } : { afterCycles: random.below(random.pick([300, 2e4])) }),
    tear: random.below(4),
    recoveryCuts: random.chance(0.2) ? [random.below(100)] : [],
  }));
}

const SMALL_DEVICES = { highestAddress: 0, pageSizes: [64, 128, 256, 512], hasOwnStages: true };

/** A small controller of any kind on any device. Consecutive seeds go through all pairs of a scheme and a leveler. */
export function drawCase(seed, file, requests = 150) {
  const random = new Random(seed);
  const drawn = { ...drawSettings(random, requests, SMALL_DEVICES), ...drawParityByLine(random) };
  const pair = seed >> 1;
  // The other half keeps the drawn scheme, which is most often one that recycles.
  const scheme = seed % 2 === 0 ? ALL_SCHEMES[pair % ALL_SCHEMES.length] : drawn.scheme;
  const leveler = ALL_LEVELERS[Math.floor(pair / ALL_SCHEMES.length) % ALL_LEVELERS.length];
  const examples = [scheme, leveler].filter((name) => !(name in SCHEMES || name in LEVELERS));
  const aged = scheme.startsWith("repram") ? random.pick(["fresh", "average", "stress"]) : "fresh";
  const mustSpill = aged !== "fresh" || drawn["repram.parityByLine"].enabled;
  const settings = {
    ...drawn,
    seed,
    scheme: scheme in SCHEMES ? scheme : undefined,
    leveler: leveler in LEVELERS ? leveler : undefined,
    aged,
    "cells.wear": random.pick([undefined, undefined, "flips"]),
    repram: { ...drawn.repram, whenParityFull: mustSpill ? "spill" : drawn.repram.whenParityFull },
    sparing: ["start-gap", "security-refresh"].includes(leveler) ? "ps" : drawn.sparing,
    // Without protection, a worn cell gives a wrong read.
    "cells.meanEndurance": scheme === "none" ? 1e8 : random.pick([1e8, 1e8, 8, 20]),
  };
  const traceCount = random.pick([1, 1, 3]);
  const traces = Array.from({ length: traceCount }, (_, number) =>
    file(`${number}.csv`, drawTrace(random, requests / traceCount, drawn)),
  );
  const firmware = examples.map((name) => `${ROOT}/examples/${name}.ts`);
  const layers = [settings, drawHardware(random), { firmware, "trace.addresses": "physical" }];
  // A byte of its own dies in each of the three busy pages, so that they form a group.
  const deadBytes = (scheme.startsWith("repram") ? [0, 1, 2] : []).map((page) => ({
    fault: "stuck",
    address: page * (drawn["pcm.pageSize"] + 9),
    bit: [0, 1, 2, 3, 4, 5, 6, 7],
    from: "next-write",
  }));
  return { layers, traces, faults: [...deadBytes, ...drawCuts(random, requests)] };
}

const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

/** Asserts all that must hold of any case, and returns how often each rare thing happened in it. */
export async function expectSound(testCase) {
  const { result, rows, verdict } = await playChecked(testCase);
  const { counters, operations, requests, integrity, parity, recycling, sparing } = result;
  expect(verdict.violations).toEqual([]);
  expect(verdict.warnings).toEqual([]);
  expect(integrity.wrongReads).toBe(0);
  expect(rows.length).toBe(requests.completed);
  const cycles = rows.map((row) => row.split(",").slice(7).map(Number));
  expect(cycles.filter(([latency, ...causes]) => latency !== sum(causes))).toEqual([]);
  expect(await play(testCase)).toEqual({ result, rows });

  const { pauses, cancellations, powerCuts, lostSteps } = verdict;
  if (powerCuts === 0) {
    const { pcmRead = 0, pcmReadBack = 0, pcmWrite = 0 } = verdict.operations;
    expect([pauses, cancellations, pcmRead + pcmReadBack, pcmWrite + cancellations]).toEqual([
      counters["pcm.writePauses"] ?? 0,
      counters["pcm.writeCancellations"] ?? 0,
      sum(Object.values(operations.pcmReads)),
      sum(Object.values(operations.pcmWrites)),
    ]);
  }
  return {
    ...{ pauses, cancellations, powerCuts, lostSteps, turns: verdict.operations.turn ?? 0, spills: parity.spills },
    ...{ retries: operations.pcmWrites.verify ?? 0, groups: recycling.groupsFormed, spares: sparing.replacements },
  };
}
