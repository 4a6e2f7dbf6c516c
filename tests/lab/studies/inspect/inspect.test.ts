import { expect, test } from "vitest";
import { inspectStudy } from "../../../../lab/studies/inspect/study.js";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { configOf } from "../../../support/bench.js";
import { chalco, scratch } from "../../../support/cli.js";

const { file } = scratch();
const inspect = (content, settings) => inspectStudy(configOf(settings), file("trace", content));

test("every figure of a block trace follows by hand", async () => {
  // Ten bytes across two pages; all of the second page, twice; a read on another disk, out of order.
  const trace = "0,a,0,Write,4090,10,1\n30,a,0,Write,4096,4096,1\n50,a,0,Write,4096,4096,1\n40,a,1,Read,0,128,1\n";
  expect(await inspect(trace)).toMatchObject({
    format: "msr",
    reads: 1,
    writes: 3,
    bytes: { read: 128, written: 8202, largestRequest: 4096 },
    time: { span: 50, unit: "100ns", unitAssumed: false, spanSeconds: 5e-6, stepsBack: 1 },
    devices: [
      { name: "a:0", reads: 0, writes: 3 },
      { name: "a:1", reads: 1, writes: 0 },
    ],
    footprint: { pages: 3, bytes: 3 * 4096, writtenPages: 2, writtenBytes: 2 * 4096, neededCapacity: 2 * 131_072 },
    skew: { hottestOnePercent: 129 / 130, hottestTenPercent: 129 / 130, hottestOverMean: 129 / 65 },
    hottestPages: [
      { device: "a:0", address: "0x1000", lineWrites: 129, lineReads: 0 },
      { device: "a:0", address: "0x0", lineWrites: 1, lineReads: 0 },
    ],
  });
});

test("a fetch is a read and a modify is one of each, with no cache in between", async () => {
  expect(await inspect("I 40,4\n M 80,4\nI 44,4\n S 80,4\n")).toMatchObject({ reads: 3, writes: 2, instructions: 2 });
});

test("pages that are equally hot come by first touch, at their exact addresses", async () => {
  const { hottestPages, footprint } = await inspect("0x7fffeb6d5b00 W\n0xffffffc0 W\n");
  expect(hottestPages.map(({ address }) => address)).toEqual(["0x7fffeb6d5000", "0xfffff000"]);
  expect(footprint.neededCapacity).toBe(0x7fffeb6d6000);
});

test("the capacity that it asks for is the least that a run needs", async () => {
  const trace = "5 140737143171840 4096\n5 64 8192\n";
  const { neededCapacity } = (await inspect(trace)).footprint;
  const run = (capacity) => runStudy(configOf({ capacity, leveler: "none" }), { traces: [file("trace", trace)] });
  expect((await run(neededCapacity)).requests.completed).toBe(4);
  await expect(run(neededCapacity - 4096)).rejects.toThrow("raise --capacity");
});

test("a run completes a last record that has no newline, and names the line of an address past the capacity", async () => {
  const run = (content) => runStudy(configOf(), { traces: [file("trace", content)] });
  expect((await run("0x40 WRITE 200000")).requests).toMatchObject({ writes: 1, completed: 1 });
  await expect(run("0xffffffc0 W\n0x100000000 W\n")).rejects.toThrow(/line 2: address 0x100000000 .* --capacity/);
});

test("the command reads standard input, and says what it skipped", () => {
  const { status, stdout, stderr } = chalco(["inspect", "-", "--skip-bad-lines"], {
    input: "0x40 WRITE 1\n0x40 WRIET 2\n0x80 WRITE 3001\n",
  });
  expect([status, stderr]).toEqual([0, expect.stringContaining("skipped 1 bad line, first line 2: operation")]);
  expect(stdout).toMatch(/1 bad line skipped.*Writes +2,.*3,000 cycles.*unit is assumed.*0x0 +2 +0/s);
});
