import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { convertStudy } from "../../../../lab/studies/convert/study.js";
import { targetNamed } from "../../../../lab/studies/convert/targets.js";
import { configOf } from "../../../support/bench.js";
import { chalco, scratch } from "../../../support/cli.js";

const { file, folder } = scratch();
const DEFAULTS = configOf();

async function convert(content, to, { config = DEFAULTS, ...options } = {}) {
  let text = "";
  const result = await convertStudy(config, {
    trace: file("trace", content),
    target: targetNamed(to),
    file: { write: (more) => (text += more) },
    keepsTimes: true,
    ...options,
  });
  return { text, ...result };
}

const ZEROS = "00".repeat(64);

test.each([
  ["ramulator", "0x40 R\n0x1ffffffc0 W\n"],
  ["ramulator2", "LD 0x40\nST 0x1ffffffc0\n"],
  ["dramsim3", "0x40 READ 7\n0x1ffffffc0 WRITE 9\n"],
  ["nvmain", `NVMV0\n7 R 0x40 ${ZEROS} 0\n9 W 0x1ffffffc0 00b2a1${ZEROS.slice(6)} 0\n`],
])("a trace for %s", async (to, expected) => {
  expect((await convert("7: read 0x47\n9: write 0x1ffffffc1 0xa1b2\n", to)).text).toBe(expected);
});

test("a block request becomes its lines, each device in segments of its own, in cycles that never step back", async () => {
  const { text, requests, output } = await convert(
    "10,a,0,Write,60,10,1\n12,a,1,Read,0,1,1\n11,a,0,Read,0,1,1\n",
    "dramsim3",
  );
  expect(text).toBe("0x0 WRITE 0\n0x40 WRITE 0\n0x20000 READ 600\n0x0 READ 600\n");
  expect([requests, output]).toMatchObject([{ writes: 1 }, { writes: 2, neededCapacity: 0x20040, lastCycle: 600 }]);
});

test("an unfiltered trace becomes what its caches let through", async () => {
  expect((await convert(" L 5040,8\n S 5048,8\n L 5040,8\n", "ramulator")).text).toBe("0x40 R\n0x40 W\n");
});

test("virtual addresses are placed by first touch, or kept exactly on request", async () => {
  const trace = "39 140737143171840\n";
  const config = configOf({ "trace.addresses": "physical" });
  expect((await convert(trace, "dramsim3")).text).toBe(`0x${(140737143171840 % 4096).toString(16)} READ 10\n`);
  expect((await convert(trace, "ramulator", { config })).text).toBe(`0x${(140737143171840).toString(16)} R\n`);
  await expect(convert(trace, "ramulator", { config, checksCapacity: true })).rejects.toThrow("past the capacity");
});

test("cycles that NVMain cannot hold get a warning, and --no-times drops them", async () => {
  expect((await convert("0x0 R 2147483647\n", "nvmain")).warnings).toEqual([]);
  expect((await convert("0x0 R 2147483648\n", "nvmain")).warnings).toEqual([expect.stringContaining("--no-times")]);
  expect((await convert("0x0 R 2147483648\n", "dramsim3", { keepsTimes: false })).text).toBe("0x0 READ 0\n");
});

test("any trace comes back from each format with all that the format holds", async () => {
  const request = fc.tuple(fc.boolean(), fc.maxSafeNat(), fc.nat(), fc.uint8Array({ minLength: 64, maxLength: 64 }));
  const roundTrips = fc.asyncProperty(fc.array(request, { minLength: 1 }), async (requests) => {
    let cycle = 0;
    const records = requests.map(([isWrite, number, gap, data]) => {
      cycle += gap;
      const address = (64 * Math.floor(number / 128)).toString(16);
      return `${cycle} ${isWrite ? "W" : "R"} 0x${address} ${isWrite ? Buffer.from(data).toString("hex") : ZEROS} 0\n`;
    });
    const source = `NVMV0\n${records.join("")}`;
    for (const [to, fields] of [
      ["nvmain", [0, 1, 2, 3]],
      ["dramsim3", [0, 1, 2]],
      ["ramulator", [1, 2]],
      ["ramulator2", [1, 2]],
    ]) {
      const kept = (text) => text.split("\n").map((line) => fields.map((field) => line.split(" ")[field]));
      const back = await convert((await convert(source, to)).text, "nvmain");
      expect(kept(back.text)).toEqual(kept(source));
    }
  });
  await fc.assert(roundTrips, { seed: 1, numRuns: 15 });
});

test("the command writes to standard output, or gzips a file", () => {
  const piped = chalco(["convert", "-", "--to", "Ramulator"], { input: "0x40 WRITE 1\n" });
  expect([piped.status, piped.stdout, piped.stderr]).toEqual([0, "0x40 W\n", expect.stringContaining("writes: 1")]);
  const { stdout } = chalco(["convert", "-", "--to", "dramsim3", "-o", `${folder}/out.gz`, "--json"], {
    input: "ST 64",
  });
  expect([JSON.parse(stdout).output.writes, `${gunzipSync(readFileSync(`${folder}/out.gz`))}`]).toEqual([
    1,
    "0x40 WRITE 0\n",
  ]);
});

test("a bad record, however late, leaves the output file as it was", () => {
  const out = file("kept.nvt", "earlier");
  const input = `${"0x40 WRITE 1\n".repeat(10_000)}0x40 WRIET 1\n`;
  const { status, stderr } = chalco(["convert", "-", "--to", "nvmain", "--out", out], { input });
  expect([status, stderr]).toEqual([2, expect.stringContaining("standard input, line 10001: operation")]);
  expect([readFileSync(out, "utf8"), readdirSync(folder).filter((name) => name.startsWith("kept"))]).toEqual([
    "earlier",
    ["kept.nvt"],
  ]);
});
