import { expect, test, vi } from "vitest";
import { TapePlayer } from "../../../../emulator/timing/tape/player.js";
import { TransactionLog } from "../../../../lab/rig/transactions/log.js";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { configOf } from "../../../support/bench.js";
import { scratch } from "../../../support/cli.js";

const { file } = scratch();
const linesOf = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join("");

const BUSY = { "workload.instructionsBetween": 0, "workload.writeShare": 0.5 };
const COLD = { aged: "stress", "repram.agedParity": "cold", "repram.parityBuffer": 16384 };
const BLOCKS = linesOf(
  600,
  (at) => `${1e4 * at},host,0,${at % 3 ? "Write" : "Read"},${512 * ((at * 7) % 90) + 8},700,0`,
);
const DATA = linesOf(
  1500,
  (at) =>
    `${40 * at} ${at % 4 ? "W" : "R"} 0x${(64 * (at % 7)).toString(16)} ${(at % 14 < 9 ? "5a" : "c3").repeat(64)} 0`,
);

test.each([
  ["a core that stalls", {}],
  ["full queues and few slots", { ...BUSY, "logic.journalSlots": 2, "logic.requests": 3, "pcm.channels": 2 }],
  ["spills of pages", { ...BUSY, ...COLD }],
  ["spills of lines, and pairs", { ...COLD, "repram.parityByLine.enabled": true, "repram.readBuffer.lines": 16 }],
  ["moves", { ...BUSY, leveler: "segment-swap", "leveling.segmentSwap.threshold": 300, "leveling.segmentSize": 8192 }],
  ["held writes in row buffers", { ...BUSY, preset: "nvmain-pcm" }],
  ["a device that wears out", { ...BUSY, capacity: "8KiB", "cells.meanEndurance": 5, leveler: "start-gap" }],
  ["requests of several lines, with times", { scheme: "ecp" }, BLOCKS],
  ["writes that change nothing", { scheme: "secded", "pcm.writeHoldNs": 50 }, DATA],
])("a tape gives the result of a run that is logged as it goes, with %s", async (name, settings, text) => {
  const config = configOf({ capacity: "1MiB", "workload.requests": 2500, ...settings });
  const options = { traces: text ? [file(name, text)] : [], baseline: false };
  const plays = vi.spyOn(TapePlayer.prototype, "play");
  const logged = await runStudy(config, { ...options, transactions: new TransactionLog({ write() {} }) });
  expect(plays).not.toHaveBeenCalled();
  expect(await runStudy(config, options)).toEqual(logged);
  expect(plays).toHaveBeenCalled();
  plays.mockRestore();
});
