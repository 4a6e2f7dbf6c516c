import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import { Input } from "../../../lab/base/io/input.js";
import { inspectStudy } from "../../../lab/studies/inspect/study.js";
import { excerptMemory } from "../../../lab/studies/reproduce/excerpt.js";
import { openTrace } from "../../../lab/traces/trace-reader.js";
import { configOf } from "../../support/bench.js";
import { BINARY_SAMPLES, COMPRESSED_SAMPLES, champsimTrace, gem5Trace } from "../../support/binary-traces.js";
import { scratch } from "../../support/cli.js";
import { requestsOf, traceReading } from "../../support/traces.js";

const { file } = scratch();
const { open, read } = traceReading(file);

describe.each(Object.entries(COMPRESSED_SAMPLES))("%s", (name, [packed, ...requests]) => {
  test("is read, in one stream or several", async () => {
    expect(await read(packed)).toEqual(["ramulator-memory", ...requests]);
    expect(await read(Buffer.concat([packed, packed]))).toEqual(["ramulator-memory", ...requests, ...requests]);
  });

  test("is refused by name wherever it is cut", async () => {
    for (let length = 6; length < packed.length; length++)
      await expect(read(packed.subarray(0, length))).rejects.toThrow(`trace: the ${name} data is cut short`);
    const twice = Buffer.concat([packed, packed.subarray(0, 9)]);
    await expect(read(twice)).rejects.toThrow(`the ${name} data is cut short`);
  });

  test("is refused by name, or else read rightly, whichever byte is damaged", async () => {
    let refused = 0;
    for (let at = 6; at < packed.length; at++) {
      const outcome = await read(packed.map((byte, index) => (index === at ? byte ^ 4 : byte))).catch(String);
      if (typeof outcome === "string" && ++refused) expect(outcome).toContain(`trace: the ${name} data `);
      else expect(outcome.slice(1)).toEqual(requests);
    }
    expect(refused).toBeGreaterThan(packed.length / 2);
  });

  test("is refused if it is packed twice", () => expect(read(gzipSync(packed))).rejects.toThrow("compressed twice"));
});

describe.each(Object.entries(BINARY_SAMPLES))("%s", (format, [content, ...requests]) => {
  test("is recognised and read, plain or packed", async () => {
    expect(await read(content)).toEqual([format, ...requests]);
    expect(await read(gzipSync(content))).toEqual([format, ...requests]);
  });

  test("is refused by name if it is cut short", () =>
    expect(read(content.subarray(0, -3))).rejects.toThrow(`trace, ${format} record 5: the file is cut short`));

  test("gives reproduce its first records", async () => {
    const { path, isCut } = await excerptMemory(await open(content), 2);
    expect([isCut, ...(await requestsOf(await openTrace(new Input(path), configOf().trace)))]).toEqual([
      true,
      ...requests.slice(0, 2),
    ]);
  });
});

test.each([1, 300_000])("%d zeros may pad a gzip file, and may not hide more data", async (count) => {
  const [member, zeros] = [gzipSync("0x40 W\n"), Buffer.alloc(count)];
  expect(await read(Buffer.concat([member, member, zeros]))).toEqual(["ramulator-memory", "W 64 0", "W 64 0"]);
  for (const rest of [member, member.subarray(4)])
    await expect(read(Buffer.concat([member, zeros, rest]))).rejects.toThrow("the gzip data is damaged");
});

test("no packet is lost or split between chunks", async () => {
  const random = new Random(1);
  const packets = Array.from({ length: 20_000 }, (_, at) => [
    1e6 * at,
    1 + 3 * random.below(2),
    64 * random.below(2 ** 30),
    64,
  ]);
  const expected = packets.map(([tick, command, address]) => `${command === 1 ? "R" : "W"} ${address} ${tick}`);
  expect((await read(gem5Trace(packets))).join()).toBe(["gem5", ...expected].join());
});

test("inspect counts every instruction of a ChampSim trace, and each of its accesses", async () => {
  const busy = { loads: [64, 128, 192, 256], stores: [320, 384, 448, 512] };
  const trace = champsimTrace([...Array(3000).fill(busy), {}, {}], true);
  expect(await inspectStudy(configOf(), file("trace", trace))).toMatchObject({
    reads: 12_000,
    writes: 12_000,
    instructions: 3002,
  });
});

test.each([
  [1e9, "ns", "R 0 8"],
  [2e9, "ns", "R 0 4"],
  [1e6, "us", "R 0 8"],
])("gem5's ticks follow a frequency of %d", async (frequency, unit, last) => {
  const stream = await open(
    gem5Trace(
      [
        [2, 1, 0, 64],
        [10, 1, 0, 64],
      ],
      { 3: frequency },
    ),
  );
  expect([stream.time.unit, (await requestsOf(stream)).at(-1)]).toEqual([unit, last]);
});

const LOADS = champsimTrace(Array(20).fill({ loads: [64] }));

test.each([
  [Buffer.from(LOADS).fill(9, 19 * 64 + 8, 19 * 64 + 9), "champsim record 20: the record is damaged: its branch"],
  [Buffer.from(LOADS).fill(0x55, 19 * 64 + 32), "champsim record 20: the record is damaged: an address"],
  [Buffer.from(LOADS).fill(0, 19 * 64), "champsim record 20: the record is damaged: its instruction's address is 0"],
  [champsimTrace([{}, {}]), "the champsim trace has no reads or writes"],
  [Buffer.alloc(4096), "a binary file, of no kind"],
  [gem5Trace([[1, 6, 0, 64]]), /gem5 record 1: command 6 is no request; .* before 20.1/],
  [gem5Trace([], { 3: 1e12, 4: 1 }), "gem5 header: this is a trace of instructions"],
  [gem5Trace([], { 3: 0 }), "gem5 header: the header is damaged"],
  [Buffer.concat([gem5Trace([]), Buffer.of(2, 8, 1)]), "gem5 record 1: the record is damaged: it lacks"],
  [Buffer.concat([gem5Trace([]), Buffer.of(2, 15, 1)]), "gem5 record 1: the record is damaged: it is no"],
])("a bad binary trace is refused (%#)", (content, message) => expect(read(content)).rejects.toThrow(message));

test("a format that was asked for is held against the file", async () => {
  await expect(read("0x40 W\n", { format: "gem5" })).rejects.toThrow('gem5 header: expected the mark "gem5"');
  await expect(read(LOADS, { format: "msr" })).rejects.toThrow("a binary champsim trace; leave out --format msr");
});

test("a text that starts with gem5's mark is text", async () => {
  expect(await read("gem5:\n0x40 W\n")).toEqual(["ramulator-memory", "W 64 0"]);
});
