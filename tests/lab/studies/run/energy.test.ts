import { expect, test } from "vitest";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { summarize } from "../../../../lab/studies/run/summary.js";
import { configOf } from "../../../support/bench.js";
import { scratch } from "../../../support/cli.js";

const { file } = scratch();

const run = (settings) =>
  runStudy(configOf({ capacity: "1MiB", leveler: "none", workload: { requests: 300 }, ...settings }), { traces: [] });

test("the bare device senses 512 cells for each access, and programs half of them in a write", async () => {
  const result = await run({ scheme: "none" });
  // 200 reads of 1.26464 nJ, and 100 writes of 1.26464 + 4.30592.
  expect(result.energy.totalNj).toBeCloseTo(809.984, 6);
  expect(result.energy.byCause.pcmRead).toBeCloseTo(252.928 / 300, 9);
  expect(summarize(result)).toMatch(/^Total +200 +100 +2\.700$/m);
});

test("verifying and journaling are charged apart, at the figures given", async () => {
  const energy = { pcmReadPjPerBit: 1, pcmWritePjPerBit: 10, dramReadPjPerBit: 0, dramWritePjPerBit: 2 };
  const result = await run({ scheme: "secded", energy, cells: { flipProbability: 0.25 } });
  const { byCause, perAccessNj } = result.energy;
  expect(byCause.verify).toBeCloseTo(0.576 / 3, 9);
  expect(byCause.pcmWrite).toBeCloseTo((0.576 + 1.44) / 3, 9);
  expect(byCause.journal).toBeCloseTo((result.operations.dramWrites.journal * 1.024) / 300, 9);
  expect(byCause.journal).toBeGreaterThan(0);
  expect(Object.values(byCause).reduce((sum, part) => sum + part)).toBeCloseTo(perAccessNj, 9);
});

test("a spilled page of parity costs its reading from the DRAM", async () => {
  const energy = { pcmReadPjPerBit: 0, pcmWritePjPerBit: 0, dramReadPjPerBit: 1, dramWritePjPerBit: 0 };
  const { energy: spent, operations, parity } = await run({ aged: "stress", energy });
  const bursts = Object.values(operations.dramReads).reduce((sum, part) => sum + part);
  expect(parity.spills).toBeGreaterThan(0);
  expect(spent.totalNj).toBeCloseTo(bursts * 0.512 + parity.spills * 32.768, 6);
});

test("where wear follows real flips, a write pays for those alone", async () => {
  const lines = ["0f", "0f", "ff"].map((byte, at) => `${1000 * at} W 0x0 ${byte.repeat(64)} 0`);
  const energy = { pcmReadPjPerBit: 0, pcmWritePjPerBit: 1 };
  const config = configOf({ capacity: "1MiB", leveler: "none", scheme: "none", energy });
  const result = await runStudy(config, { traces: [file("data.nvt", `${lines.join("\n")}\n`)] });
  // Half of the cells, none, and the other half.
  expect(result.energy.totalNj).toBeCloseTo(0.512, 9);
});
