import { describe, expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import { convertStudy } from "../../../lab/studies/convert/study.js";
import { targetNamed } from "../../../lab/studies/convert/targets.js";
import { warningsOf } from "../../../lab/studies/idle-flags.js";
import { inspectStudy } from "../../../lab/studies/inspect/study.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { wearStudy } from "../../../lab/studies/wear/study.js";
import { isTrace } from "../../../lab/traces/is-trace.js";
import { UnitTable } from "../../../lab/traces/unit-table.js";
import { configOf } from "../../support/bench.js";
import { scratch } from "../../support/cli.js";
import { requestsOf, traceReading } from "../../support/traces.js";

const { file } = scratch();
const { open, read } = traceReading(file);

const rows = (count, row) => Array.from({ length: count }, (_, at) => `${row(at)}\n`).join("");
const hex = (number) => `0x${number.toString(16)}`;
const GAPS = [35, 5, 36, 7, 36, 9, 40, 3, 22, 5];

async function warningsFor(content, settings) {
  const stream = await open(content, settings);
  await requestsOf(stream);
  return stream.warnings().join("\n");
}

const event = (action, sector) => `8,0 0 1 0.5 9 ${action} W ${sector} + 8 [a]\n`;
const events = (...requests) =>
  requests.flatMap(([sector, actions]) => [...actions].map((action) => event(action, sector))).join("");

test.each([
  [
    "gaps in NVMain's shape are USIMM's",
    "120 R 0x40\n3 W 0x80\n0 R 0xc0\n",
    ["usimm", "R 64 120", "W 128 3", "R 192 0"],
  ],
  ["rising times in DRAMPower's shape are absolute", "5,READ,0x40\n9,WRITE,0x80\n", ["nvmain", "R 64 5", "W 128 9"]],
  ["sizes of loads are no counts", "L 0x40 8\nS 0x80 4\n", ["lackey", "R 64 0", "W 128 0"]],
  ["threads are no sizes", "10 W 1000 1\n20 R 2000 0\n", ["nvmain", "W 4096 10", "R 8192 20"]],
  ["a long cycle is no data", "0x40 write 1000000000\n", ["dramsim", "W 64 1000000000"]],
  [
    "a short datum stands in for data",
    "0 W 0x00200040 0x00000000 0\n90 R 0x40 0x00000000 0\n",
    ["nvmain", "W 2097216 0", "R 64 90"],
  ],
  ["no operation is a read", "0x40\n0x80 W\n0xc0\n", ["ramulator-memory", "R 64 0", "W 128 0", "R 192 0"]],
  ["gem5's shortest form", "r,4096,64,1000\nw,8192,64,2500\n", ["gem5-text", "R 4096 0", "W 8192 1500"]],
  ["Dinero ignores the rest of a line", "2 400100 main entry\n1 7fffa4\n", ["dinero", "R 4194560 1", "W 8388480 0"]],
  ["Dinero has six labels", "3 a0\n4 0\n5 0\n1 c0\n", ["dinero", "R 128 0", "W 192 0"]],
  ["DRAMSys takes the low end of long data", "0: (2) write 0x0 0x11223344\n", ["dramsys", "W 0+2 0 4433"]],
  [
    "fio waits until a time",
    "/a write 0 1\n/a wait 500 0\n/a wait 2000 0\n/a write 0 1\n",
    ["fio2", "W /a@0+1 0", "W /a@0+1 2000"],
  ],
])("%s", async (_, content, expected) => expect(await read(content)).toEqual(expected));

test.each([
  [rows(6, (at) => `${at}.5 0 8 8 ${["1", "0", "3", "2", "101", "a0"][at]}`), "RWRWRW"],
  [events([8, "QGIDC"], [16, "QGIRDC"], [24, "QGIDRDC"], [8, "QGIRDC"]), "WWWW"],
  [events([8, "QD"], [8, "QRD"], [8, "QDRIDRD"]), "WWW"],
])("DiskSim's flags, and blkparse's requeues (%#)", async (content, operations) => {
  expect(
    (await read(content))
      .slice(1)
      .map(([operation]) => operation)
      .join(""),
  ).toBe(operations);
});

test("the older order of DRAMSys's data is a flag away", async () => {
  expect(await read("0: (4) write 0x0 0x11223344\n", { byteOrder: "big" })).toEqual(["dramsys", "W 0+4 0 11223344"]);
});

test.each([
  ["R 0,1,2,100,32\nW 0,0,3,200,16\n", /Ramulator 2 .* a bank, a row and a column/],
  ["version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1000\n", "a Git LFS pointer"],
  [rows(10, (at) => `0x40 READ ${GAPS[at]}`), /step back as readily as forward; add --time-kind relative/],
  ["op,address,size\nW,0,0\nR,64,0\n", /most requests have a size of 0; .*--columns/],
  [rows(40, (at) => `${1001 + 7 * at} W`), "add --address-base 10 or --address-base 16"],
  [rows(9, (at) => `${at},${4096 + 8 * at},8,1,1283`), "is not a record of any known format"],
  ["123456\n123457\n", "is not a record of any known format"],
  ["u,0,64,1\nu,64,64,2\n", "give chalco the binary trace"],
])("a doubtful trace stops the command (%#)", (content, message) => expect(read(content)).rejects.toThrow(message));

const skewed = (cores, coreOf) => rows(64, (at) => `${100_000 * coreOf(at, cores) + 10 * at} R 0x40`);
const padded = (number) => `${number}`.padStart(16, "0");

test.each([
  ["a burst at one cycle", rows(70, (at) => `${at < 64 ? 100 : 10 * at} R 0x40`), "nvmain", "add --format usimm"],
  ["such a burst in commas", rows(8, () => "5,READ,0x40"), "nvmain", "add --format drampower"],
  ["4 cores in no order", skewed(4, (at, cores) => (at * at + (at >> 2)) % cores), "nvmain", "step back"],
  ["16 cores in turn", skewed(16, (at, cores) => cores - (at % cores)), "nvmain", "step back"],
  ["gaps", rows(64, (at) => `${GAPS[at % 10]} R 0x40`), "usimm", "add --format nvmain"],
  ["gaps in commas", rows(10, (at) => `${GAPS[at]},READ,0x40`), "drampower", "add --format nvmain"],
  ["loads of a byte", "0 R 4096 1\n5 W 4097 1\n", "nvmain", "add --format prospero"],
  ["short data", "0x40 write 11111111\n0x80 write 22222222\n", "dramsim", "add --format dramsim2-misc"],
  ["small counts", "l 0x40 1\ns 0x80 2\n", "lackey", "add --format load-store-gap"],
  ["padded cycles", rows(3, (at) => `0x40 write ${padded(10 * at)}`), "dramsim", "add --format dramsim2-misc"],
  ["data that counts up", rows(8, (at) => `0x40 write ${1e15 + at}`), "dramsim2-misc", "add --format dramsim,"],
  ["bytes for sectors", rows(4, (at) => `${at} 0 8192 4096 0`), "disksim", "may count bytes"],
  ["sizes in sectors", "0,R,0,8\n5,W,64,16\n", "prospero", "may count sectors"],
  ["dates in ms", "r,0,8,1600000000000\nw,8,16,1600000001000\n", "gem5-text", "look like dates"],
  ["seconds for ticks", rows(8, (at) => `r,0,8,${at}`), "gem5-text", "too close to be ps"],
])("%s get a reading and a warning, which --format ends", async (_, content, format, warning) => {
  expect((await open(content)).format).toBe(format);
  expect(await warningsFor(content)).toContain(warning);
  expect(await warningsFor(content, { format })).not.toContain("--format");
});

test.each([
  [`NVMV0\n${rows(9, () => "5 R 0x40")}`, "nvmain"],
  [rows(9, (at) => `${at} R 0x40`), "nvmain"],
  [rows(9, (at) => `0x40 WRITE ${1e9 + at}`), "dramsim"],
  [rows(9, (at) => `r,64,64,${1_600_000_000 + 500 * at}`), "gem5-text"],
  ["10 W 4096 8\n20 R 8192 8\n", "prospero"],
  [" L 40,8\n S 80,4\n", "lackey"],
])("a plain trace gets no warning (%#)", async (content, format) => {
  expect([(await open(content)).format, await warningsFor(content)]).toEqual([format, ""]);
});

test.each([
  ["prospero", (at) => `${1000 * at},R,${4096 * at},4096`],
  ["prospero", (at) => `${1000 * at} R ${4096 * at} 4096`],
  ["prospero", (at) => `${1.6e9 + at},R,0,8`],
  ["prospero", (at) => `${1.6e15 + 1000 * at},R,0,8`],
  ["gem5-text", (at) => `r,0,8,${1.6e9 + at}`],
  ["gem5-text", (at) => `r,0,8,${1.6e15 + 1000 * at}`],
  ["gem5-text", (at) => `R,0,8,${1.6e12 + 1000 * at}`],
  ["disksim", (at) => `${at}, ${5000 + 37 * at}, 0, 4096, 0`],
  ["tencent", (at) => `${1.6e9 + at},${4096 * at},4096,0,7`],
])("a table that only has the shape of %s needs a flag (%#)", async (format, row) => {
  await expect(read(rows(9, row))).rejects.toThrow(`with --columns, or confirm it with --format ${format}`);
  expect(await read(rows(9, row), { format })).toHaveLength(10);
});

test("a trace in doubt is still one, which no output may replace", async () => {
  expect(await isTrace(file("trace", "op,address,size\nW,0,0\nR,64,0\n"), configOf().trace)).toBe(true);
});

test("sizes that look like sectors get a question, and its answers work", async () => {
  const content = "Timestamp,Offset,Size,is_write,VolumeID\n1600000000,2048,8,1,7\n1600000001,4096,16,0,7\n";
  const [, columns] = /count sectors, add --columns (\S+);/.exec(await read(content).catch(String));
  expect(await read(content, { columns })).toEqual(["csv", "W 7@1048576+4096 0", "R 7@2097152+8192 1"]);
  const inBytes = columns.replaceAll("sectors", "bytes");
  expect(await read(content, { columns: inBytes })).toEqual(["csv", "W 7@2048+8 0", "R 7@4096+16 1"]);
});

test.each([
  ["4096 W\n8192 R\n", {}, "W 4096 0", /were read so/],
  ["4096 W\n8192 R\n", { addressBase: "16" }, "W 16512 0", /^$/],
  ["1000 W\n1040 R\n", {}, "W 4096 0", /^$/],
  ["7 W 4096 0\n8 W 4160 0\n", {}, "W 4096 7", /were read so/],
  ["op,address\nW,ff40\n", { addressBase: "16" }, "W 65344 0", /^$/],
])("the base of the addresses in %j with %j", async (content, settings, first, warning) => {
  expect((await read(content, settings))[1]).toBe(first);
  expect(await warningsFor(content, settings)).toMatch(warning);
});

const dated = (first, gap) => `op,offset,length,timestamp\n${rows(6, (at) => `W,0,4096,${first + BigInt(at) * gap}`)}`;

test.each([
  ["s", 1_600_000_000n, 1n],
  ["ms", 1_600_000_000_000n, 1000n],
  ["us", 1_600_000_000_000_000n, 1_000_000n],
  ["100ns", 132_000_000_000_000_000n, 10_000_000n],
  ["ns", 1_600_000_000_000_000_000n, 1_000_000_000n],
])("a date in %s shows its unit by its size", async (unit, first, gap) => {
  const { time } = await inspectStudy(configOf(), file("trace", dated(first, gap)));
  expect(time).toMatchObject({ unit, spanSeconds: 5 });
});

test.each([
  [dated(1_600_000_000n, 50_000n), "ns", /^$/],
  [dated(1_600_000_000_000n, 1000n), "ms", /dates in ms, and were read so; .* --time-unit ns/],
  ["1600000000000 0 8 8 0\n1600000020000 0 8 8 0\n", "ns", /dates in ms, but were read in ns/],
  [rows(9, (at) => `${1.5e9 + 50 * at} 0 8 8 0`), "ns", /dates in s, but were read in ns/],
  [rows(9, (at) => `${1.5e9 + at} 0 8 8 0`), "s", /dates in s, and were read so/],
  ["0,1,512,w,1600000000000000\n", "us", /dates in us, and were read so/],
  ["0x40 READ 1600000000000000\n", "cycles", /dates in us, but were read in cycles/],
])("a time that may be a date (%#)", async (content, unit, warning) => {
  expect((await open(content)).time.unit).toBe(unit);
  expect(await warningsFor(content)).toMatch(warning);
});

test.each([
  [rows(10, (at) => `0x40 READ ${GAPS[at]}`), { timeKind: "absolute" }, "6 of 10 requests step back"],
  [rows(200, (at) => `0x40 READ ${at % 100}`), {}, "99 of 200 requests step back"],
  [rows(200, (at) => `${at},a,0,Write,0,${at < 100 ? 512 : 0},1`), {}, "100 of 200 requests have a size of 0"],
  [rows(8, (at) => `${at},a,0,Write,0,8,1`), {}, "most sizes are below a sector"],
  ["op,offset,length\nW,2049,4096\nW,8,512\n", {}, "most offsets are not"],
  ["r,0,64,1\nu,64,64,2\n", {}, "passed over 1 record marked u"],
])("a doubt is a warning (%#)", async (content, settings, warning) => {
  expect(await warningsFor(content, settings)).toContain(warning);
});

test("every study warns as inspect does", async () => {
  const [config, trace] = [
    configOf({ capacity: "1MiB" }),
    file(
      "trace",
      rows(40, (at) => `0x40 WRITE ${at % 20}`),
    ),
  ];
  const { warnings } = await inspectStudy(config, trace);
  expect(warnings).toEqual([expect.stringContaining("trace: 19 of 40 requests step back")]);
  for (const result of [
    await runStudy(config, { traces: [trace], baseline: false }),
    await wearStudy(config, { traces: [trace] }),
    await convertStudy(config, { trace, target: targetNamed("nvmain"), file: { write() {} }, keepsTimes: true }),
  ])
    expect(result.warnings).toContain(warnings[0]);
});

test("a delay starts when the request before it has been taken, so that a stall does not vanish into a gap", async () => {
  const elapsed = async (name, content) =>
    (await runStudy(configOf({ capacity: "1MiB" }), { traces: [file(name, content)], baseline: false })).elapsedCycles;
  const burst = rows(400, (at) => `0: write ${hex(64 * at)}`);
  const [gap, alone] = [10_000_000, await elapsed("burst.stl", burst)];
  const stalled =
    (await elapsed("a.rstl", `${burst}${gap}: read 0x0\n`)) - (await elapsed("a.stl", `${burst}${gap}: read 0x0\n`));
  // The last write is taken once all but a queue of them are done.
  expect(stalled).toBeGreaterThan(alone / 2);
  expect(stalled).toBeLessThan(alone);
});

describe("--columns", () => {
  test.each([
    ["time:us,op,address:sectors,-", "5 W 2 x\n9 R 3 y\n", ["W 0@1024+64 0", "R 0@1536+64 4"]],
    ["time:ns:relative,op,address:hex,size", "5,W,ff,8\n2,R,0x10,4\n", ["W 255+8 5", "R 16+4 7"]],
    ["op:read=0:write=1+7:skip=9,address:lines,...", "7|2|a b\n9|0\n0|3\n", ["W 128 0", "R 192 0"]],
    ["flags:write=odd,offset:4096,size:KiB,host,device", "a3;2;4;Web;sda\n", ["W web:sda@8192+4096 0"]],
    ["instructions,is_read,address:virtual,data?", "n\tr\ta\n3\t0\t64\tbeef\n4\t1\t0\n", ["W 64+2 3 beef", "R 0 4"]],
  ])("%s", async (columns, content, expected) => {
    expect(await read(content, { columns })).toEqual(["csv", ...expected]);
  });

  test.each([
    ["op,adress", /--columns: expected op, .* found "adress"/],
    ["op,address:feet", /after address, expected bytes, .* found "feet"/],
    ["op,time", "expected a column named address"],
    ["op,address,address", "could both be the address"],
    ["op,sector,size", "size:bytes or size:sectors"],
    ["op,address,time,instructions", "not both"],
    ["op", "expected a column named address"],
    ["address,op", /line 1: address: expected .* found "W"/],
  ])("%s is refused", (columns, message) => expect(read("W 64\n", { columns })).rejects.toThrow(message));

  test.each([
    ["op,offset,device,-", "WS,4096,sda,proc\nW,0,sda,proc\n"],
    ["op:read=get:write=put,offset,device,host", "put,abc,sda,vm\nget,0,sda,vm\n"],
    ["op,offset,...", "WS 4096 sda proc\nW 0 sda proc\n"],
  ])("%s takes no bad first record for a title, and still passes over one", async (columns, content) => {
    await expect(read(content, { columns })).rejects.toThrow("line 1: ");
    const [, record] = content.split("\n");
    expect(await read(`A log of the disk\n${record.replace(/\w+/g, "name")}\n${record}\n`, { columns })).toHaveLength(
      2,
    );
  });

  test("does not go with a format", () =>
    expect(read("W 64\n", { columns: "op,address", format: "msr" })).rejects.toThrow("leave out one or the other"));
});

test.each([
  [{ timeUnit: "us" }, [{ format: "ramulator-cpu" }], ["--time-unit has no effect: the trace has no times"]],
  [{ timeUnit: "us" }, [{ format: "ramulator-cpu" }, { format: "msr", timeUnit: "us" }], []],
  [{ format: "msr" }, [{ format: "built-in" }], ["--format has no effect: no trace was given"]],
  [{ byteOrder: "big" }, [{ format: "dramsys" }], [expect.stringContaining("--byte-order has no effect")]],
  [{ cov: "0.3" }, [], []],
])("the flags %j with the traces %j", (flags, traces, warnings) => {
  expect(warningsOf({ command: "run", config: configOf(), traces }, flags)).toEqual(warnings);
});

test.each([
  ["0x40 R\n", {}, true],
  ["10 W 4096 8\n", {}, true],
  ["W,ff\n", { columns: "op,address:hex" }, true],
  ["0x40 R\n80 W\n", {}, false],
  ["op,address\nW,40\n", {}, false],
])("--address-base with %j and %j is idle: %s", async (content, settings, isIdle) => {
  const result = await inspectStudy(configOf({ trace: { ...settings, addressBase: "16" } }), file("trace", content));
  expect(warningsOf(result, { addressBase: "16" }).join().includes("--address-base has no effect")).toBe(isIdle);
});

const TIMED = [{ format: "msr", pacing: "timestamps", timeUnit: "us" }];
const toRamulator = { command: "convert", traces: TIMED, output: { format: "ramulator-memory" } };
const toNvmain = { command: "convert", traces: TIMED, output: { format: "nvmain", lastCycle: 0 } };

test.each([
  [toRamulator, { times: false, seed: "2", timeUnit: "us" }, "--time-unit --no-times --seed"],
  [toRamulator, { times: true }, ""],
  [toNvmain, { times: false, clockGhz: "2", seed: "2" }, "--clock-ghz"],
  [toNvmain, { times: true, clockGhz: "2" }, ""],
  [{ ...toNvmain, traces: [{ format: "csv", pacing: "back-to-back" }] }, { times: false }, "--no-times"],
  [{ command: "lifetime" }, { device: "a", llc: true, leveler: "none", seed: "2" }, "--device --llc --leveler"],
  [{ command: "lifetime", traces: TIMED }, { device: "a", leveler: "none" }, ""],
  [{ command: "inspect", traces: TIMED }, { seed: "2", capacity: "1MiB" }, "--seed"],
  [{ command: "spares", trials: 0 }, { seed: "2" }, "--seed"],
])("each command names its idle flags (%#)", (outcome, flags, idle) => {
  const warnings = warningsOf({ ...outcome, config: configOf() }, flags);
  expect(warnings.map((warning) => warning.split(" ")[0]).join(" ")).toBe(idle);
});

test("a table of units keeps every device's apart, at a few words for each", () => {
  const [random, table, expected] = [new Random(1), new UnitTable(), new Map()];
  const before = process.memoryUsage().arrayBuffers;
  for (let device = 0; device < 65_000; device++) {
    const unit = random.below(3) * 2 ** 40 + random.below(3);
    expected.set([device, unit], device);
    table.set(device, unit, device);
  }
  expect(
    [...expected].every(
      ([[device, unit], value]) => table.get(device, unit) === value && table.get(device, unit + 2 ** 16) === -1,
    ),
  ).toBe(true);
  // Most of it is room that has never been touched.
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 28);
});
