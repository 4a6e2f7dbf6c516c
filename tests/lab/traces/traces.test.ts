import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import { TRACE_FORMATS } from "../../../lab/config/trace-settings.js";
import { BINARY_FORMATS } from "../../../lab/traces/binary/reader.js";
import { CSV, TEXT_FORMATS } from "../../../lab/traces/formats/index.js";
import { openWorkload } from "../../../lab/traces/workloads.js";
import { zipfSampler } from "../../../lab/traces/zipf.js";
import { configOf } from "../../support/bench.js";
import { scratch } from "../../support/cli.js";
import { requestsOf, SAMPLES, traceReading } from "../../support/traces.js";

const { open, read } = traceReading(scratch().file);

const SAVED_AS = {
  "as it is": (text) => text,
  gzipped: gzipSync,
  "gzipped in two members": (text) => Buffer.concat([gzipSync(text.slice(0, 5)), gzipSync(text.slice(5))]),
  "with CRLF and no final newline": (text) => text.trimEnd().replaceAll("\n", "\r\n"),
  "with carriage returns alone": (text) => `# note\n${text}`.replaceAll("\n", "\r"),
  "with a byte-order mark": (text) => `\ufeff${text}`,
  "in UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "in UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
  "in big-endian UTF-16, gzipped": (text) => gzipSync(Buffer.from(`\ufeff${text}`, "utf16le").swap16()),
  "with blank and comment lines": (text) => `\n# a note\n${text.replaceAll("\n", "\n\n  # 7\n// 8\n")}`,
  "under a title": (text) => `Trace of run 7, taken 2024-01-05 10:00\n=====\n\n${text}`,
  "with extra blanks": (text) => text.replace(/ (?=\S)/g, " \t\u00a0").replaceAll("\n", " \n "),
  "in upper case": (text) => text.replace(/(?<![/.])\b\w+/g, (word) => word.toUpperCase()),
  "in lower case": (text) => text.replace(/(?<![/.])\b\w+/g, (word) => word.toLowerCase()),
};

describe.each(Object.entries(SAMPLES))("%s", (format, [content, ...requests]) => {
  test.each(Object.entries(SAVED_AS))("is recognised and read %s", async (_, save) => {
    expect(await read(save(content))).toEqual([format, ...requests]);
  });
});

const DATA = "5a".repeat(64);

test.each([
  ["Trace 1\n0x40 W\n", ["ramulator-memory", "W 64 0"]],
  ["Run 2 of 3\n3 64\n", ["ramulator-cpu", "R 64 3"]],
  ["1600000000.0,2.0,8.0,1.0,7.0\n", ["tencent", "W 7@1024+4096 0"]],
  ["0x40 Write 1", ["dramsim", "W 64 1"]],
  ["0x47 W 1", ["dramsim", "W 64 1"]],
  ["0: Write 0x40", ["dramsys", "W 64 0"]],
  [`1 W 0x40 ${DATA} 0\n2 R 0x80 ${DATA} 0\n`, ["nvmain", `W 64 1 ${DATA}`, "R 128 2"]],
  ["1 W 0x40 0\n2 R 0x80\n", ["nvmain", "W 64 1", "R 128 2"]],
  ["NVMV0\n1 W 40\n", ["nvmain", "W 64 1"]],
  ["242.5047 0 8 8 0", ["disksim", "W 0@4096+4096 0"]],
  ["0 64\n".repeat(8), ["ramulator-cpu", ...Array(8).fill("R 64 0")]],
  ["0 64 128\n", ["ramulator-cpu", "R 64 0", "W 128 0"]],
  ["8,0 0 1 0.5 9 C W 8 + 1 [0]\n", ["blkparse", "W 8,0@4096+512 0"]],
  ["NVMV0\n1 W 0x40\n\ufeffNVMV0\n2 W 0x40\n", ["nvmain", "W 64 1", "W 64 2"]],
  ['"999999999"; "web"; 1; "write"; 8; 9; 0\n1000000001;web;1;READ;8;0;0', ["msr", "W web:1@8+9 0", "R web:1@8+0 2"]],
  ['sep=;\n"0x40";"WRITE";="1";;\n;;;;\n', ["dramsim", "W 64 1"]],
  ["0;1;512;w;0,5\n0;1;512;r;1,750\n", ["spc", "W 0@512+512 0", "R 0@512+512 1.25"]],
  ["Address Operation Cycle\n0x40 WRITE 9\n", ["dramsim", "W 64 9"]],
  ["cycle\tcommand\taddress\n9:\twrite\t0x40\n", ["dramsys", "W 64 9"]],
  ["Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\n1,web,1,Write,0,1,1", ["msr", "W web:1@0+1 0"]],
  ["Disk trace, size small\n1,web,1,Write,0,1,1", ["msr", "W web:1@0+1 0"]],
  ["time device address size type\n0 0 8 8 0", ["disksim", "W 0@4096+4096 0"]],
  ["ASU,LBA,Size,Opcode,Timestamp\n0,1,512,w,0.5", ["spc", "W 0@512+512 0"]],
  ["# the type and address of each access\n0x40 W\n", ["ramulator-memory", "W 64 0"]],
])("%j is recognised and read", async (content, expected) => {
  expect(await read(content)).toEqual(expected);
});

test.each([
  // Without its header, each of the first three would be another format's, with another meaning.
  ["address,operation\n64,W\n128,R", ["W 64 0", "R 128 0"]],
  ["time op address size\n1 W 0x40 8\n", ["W 64+8 0"]],
  ["op address\nW 64\n", ["W 64 0"]],
  ["time op address size\n7 W 64 8\n", ["W 64+8 0"]],
  ["is_write,address\n1,64\n0,128", ["W 64 0", "R 128 0"]],
  ["Op\tNote\tAddr\tTime (us)\nstore\t\t64\t1.5\nld\tno. #2\t0x80\t2", ["W 64 0", "R 128 0.5"]],
  ["op\t\taddress\nW\t0x40\n", ["W 64 0"]],
  ['Run 42\n\n"note";"R/W";"Address (hex)"\n"a; ""b""";"w";"ff40"', ["W 65344 0"]],
  ["# address,op\n64,W", ["W 64 0"]],
  [",op,address,size,time\n0,W,64.0,8.0,0.0\n1,W,0,,1e-05", ["W 64+8 0", "W 0 0.00001"]],
  ["op,address,time\nW,6.400e+01,1.28166410318061256E+17\nW,0,1.28166410318061257E+17", ["W 64 0", "W 0 1"]],
  ["device_id,opcode,offset,length,timestamp\n3,W,512,4096,7", ["W 3@512+4096 0"]],
  ["lba|sectors|type\n2|8|Read", ["R 0@1024+4096 0"]],
  ["type,op,address\ndemand,W,64\ntype,op,address\nprefetch,R,64", ["W 64 0", "R 64 0"]],
  ["op,address,data\nW,3,0xa1b2", ["W 3+2 0 a1b2"]],
])("the table %j is read by its header", async (content, expected) => {
  expect(await read(content)).toEqual(["csv", ...expected]);
});

test("a DRAMSys trace with relative times is known by its name", async () => {
  const relative = await read("5: read 0x0\n2: write 0x0\n", {}, "load.rstl");
  expect(relative).toEqual(["dramsys-relative", "R 0 5", "W 0 7"]);
});

test("--format settles a tie, and names the field that does not fit", async () => {
  expect(await read("0 1000\n", { format: "dinero" })).toEqual(["dinero", "R 4096 0"]);
  await expect(read("0x40 R\n", { format: "nvmain" })).rejects.toThrow("line 1: cycle: expected");
  await expect(read("0x40 R\n", { format: "csv" })).rejects.toThrow("line 1: expected a header");
});

test.each([
  ["242.5047 0 8 8 0", {}, { unit: "ms", isAssumed: true }],
  ["938513000 4 8 8 0", {}, { unit: "ns", isAssumed: true }],
  ["938513000 4 8 8 0", { timeUnit: "us" }, { unit: "us", isAssumed: false }],
  ["1,web,1,Write,0,1,1", {}, { unit: "100ns", isAssumed: false }],
  ["0x40 WRITE 1", {}, { unit: "cycles", isAssumed: true }],
  ["op,address,time\nW,0,1", {}, { unit: "ns", isAssumed: true }],
  ["op,address,time\nW,0,1000.0", {}, { unit: "ns", isAssumed: true }],
  ["op,address,time\nW,0,0.0\nW,0,0.5", {}, { unit: "s", isAssumed: true }],
  ["op,address,timeMs\nW,0,1", {}, { unit: "ms", isAssumed: false }],
  ["op,address,cycle\nW,0,1", {}, { unit: "cycles", isAssumed: true }],
  ["time(us) devno blkno bcount type\n1 0 8 8 0", {}, { unit: "us", isAssumed: false }],
  ["1 /a write 0 1", {}, { unit: "us", isAssumed: false }],
  ["0x40 W", { timeUnit: "us" }, undefined],
])("the time unit of %j with %j", async (content, settings, time) => {
  expect((await open(content, settings)).time).toEqual(time);
});

describe("a device is picked", () => {
  const DISKS = "1,web,0,Write,0,1,1\n2,web,1,Write,0,2,1\n3,mail,1,Write,0,3,1\n";

  test("by its number, or by host and number", async () => {
    expect(await read(DISKS, { device: "1" })).toEqual(["msr", "W web:1@0+2 1", "W mail:1@0+3 2"]);
    expect(await read(DISKS, { device: "mail:1" })).toEqual(["msr", "W mail:1@0+3 2"]);
  });

  test("only from those that there are", async () => {
    await expect(read(DISKS, { device: "7" })).rejects.toThrow("no device 7; choose mail:1, web:0 or web:1");
    await expect(read("0x40 R", { device: "0" })).rejects.toThrow("has no devices");
  });
});

const CLEAN = "0x40 READ 1\n0xc0 WRITE 2\n";

test("skipped lines are counted, and leave nothing of themselves", async () => {
  const content = "1: write 0x0 0xaa junk\n2: write 0x40\nnonsense\n3: write 0x80 0xbb\n";
  const stream = await open(content, { skipBadLines: true });
  expect(await requestsOf(stream)).toEqual(["W 64 2", "W 128+1 3 bb"]);
  expect(stream.leftOut).toMatchObject({ badLines: 2, firstBadLine: expect.stringMatching(/^line 1: .*"junk"/) });
  await expect(read("0x40 WRIET 1\n", { skipBadLines: true, format: "dramsim" })).rejects.toThrow("no request is left");
});

test("data that comes only after the first records needs a word from the user", async () => {
  const content = `${"1: read 0x0\n".repeat(6000)}2: write 0x0 0xff\n`;
  await expect(read(content, { skipBadLines: true })).rejects.toThrow(/line 6001: data: .*trace.data=use/);
  expect((await read(content, { data: "use" })).at(-1)).toBe("W 0+1 2 ff");
  expect((await read(content, { data: "ignore" })).at(-1)).toBe("W 0+1 2");
});

const LONG = Array.from({ length: 60_000 }, (_, index) => `${index} ${64 * index} ${128 * index}\n`).join("");

test("no record is lost or split between chunks", async () => {
  const expected = Array.from({ length: 60_000 }, (_, index) => [
    `R ${64 * index} ${index}`,
    `W ${128 * index} 0`,
  ]).flat();
  expect(await read(gzipSync(LONG))).toEqual(["ramulator-cpu", ...expected]);
});

test.each([
  [`${CLEAN}0x40 WRIET 1\n`, /trace, line 3: operation: expected R, W, .*, found "WRIET"/],
  [`0x40 WRIET 1\n${CLEAN}`, "line 1: operation"],
  [`${LONG}\n7 12x\n`, /line 60002: read address: expected a whole .*, found "12x"/],
  // The first chunk of 256 KiB ends between a carriage return and its newline.
  [`${"1 64\r\n".repeat(43_690)}1 6\r\nx`, "line 43692: instruction count"],
  ["3 64\n4\n", /line 2: read address: expected .*, found the end of the line/],
  ["3 64\n4 -64\n", 'found "-64"'],
  ["3 64\n4 1.28166E+17\n", 'found "1.28166E+17"'],
  ["3 64\n4 9007199254740993\n", "expected a number below 2^53"],
  ["3 64\n4 64 128 192\n", 'line 2: expected the end of the record, found "192"'],
  [
    "1,web,1,Write,0,1,1\n1.28166E+17,web,1,Write,0,1,1\n",
    /line 2: time: .* found "1.28166E\+17": a spreadsheet has rounded it/,
  ],
  [
    "1,web,1,Write,0,1,1\n1,web,1,Write,,1,1\n",
    "line 2: offset: expected a whole decimal number, found an empty field",
  ],
  ["3 64\n4 1,024\n", 'found "1,024"'],
  ["1,web,1,Write,0,1,1\n,,,,,,\n#VALUE!,web,1,Write,0,1,1\n", /line 3: time: expected .*, found #VALUE!/],
  ["3 64\n4 64 #N/A\n", "line 2: expected the end of the record, found #N/A"],
  ["0 0 8 8 0\n0 0 8 8 x\n", "line 2: flags: expected a hexadecimal number"],
  ["0 0 8 8 0\n0 0 8 9999999 0\n", "line 2: size: expected at most 1 GiB"],
  [`${"0 0 8 8 0\n".repeat(7000)}0.5 0 8 8 0\n`, /line 7001: time: .* add --time-unit/],
  ["\nhello world\n", 'line 2: "hello world" is not a record of'],
  ["0x40 R\n0x40 R 1\n", "could be ramulator-memory or dramsim; choose with --format"],
  ["0 1000\n1 2000\n", "could be ramulator-cpu or dinero"],
  ["", "the trace is empty"],
  ["# nothing\n\n", "the trace is empty"],
  [Buffer.from([1, 2, 0, 3]), "binary file"],
  [gzipSync(LONG).subarray(0, 50_000), "the gzip data is cut short"],
  [gzipSync(CLEAN).fill(7, 12, 20), "the gzip data is damaged"],
  [`3 64\n${"7".repeat(2 ** 20 + 1)}\n`, "line 2: the line is longer than 1 MiB"],
  ["0x40 WRIET 1\n", /line 1: "0x40 WRIET 1" is not a record of any known format; name its 3 columns .* --columns/],
  ["LX 64\nLD 64\n", "line 1: operation"],
  ["1.28166E+17,web,1,Write,0,1,1\n", /line 1: field 1: .* a spreadsheet has rounded it/],
  ["op,address\nW,1.4E+14\n", /line 2: address: .* a spreadsheet has rounded it/],
  ['3,64\n4,"1,024"\n', /line 2: read address: .* found "1,024"/],
  ["op,address\nW,1 024\n", /line 2: address: .* found "1 024"/],
  ["op,address\nW,1,024\n", "line 2: expected the end of the record"],
  ["op,address\n1,64\n", /line 2: op: expected R, W/],
  ["op,address\nW,ff40\n", /line 2: address: .*after 0x/],
  ["time,address\n5,64\n", "line 1: expected a header with a column named operation"],
  ["op,address,time (min)\nW,0,1\n", 'line 1: column "time (min)": expected a unit of'],
  ["op address size\n1 64 8\n", /line 2: op: expected R, W/],
  ["a,W,b,0x40\n", "--columns -,op,-,address"],
  ["op,lba,size\nW,0,8\n", "could count bytes or sectors"],
  ["op,address,Address\nW,0,8\n", "could both be the address"],
  ['op,address,note\nW,0,"two\nlines"\n', "line 2: note: expected a closing quote"],
  ["op,address,size,data\nW,0,4,ff\n", "line 2: data: expected the request's 4 bytes, found 1"],
  ["0;1;512;w;1,750\n", /line 1: field 5: .* found "1,750": save it with no separator/],
  ["0,1,512,w,x\n", /^(?!.*spc).*line 1: "0,1,512,w,x" is not a record/s],
  [`NVMV0\n1 W 0x40 ${DATA.slice(2)} 0\n`, "line 2: data: expected 128 hexadecimal digits, found 126"],
  [`1 W 0x40 ${DATA} 0\n2 W 0x40 deadbeef 0\n`, "line 2: data: expected 128 hexadecimal digits, found 8"],
  ["wirte 64\nwrite 64\n", "line 1: operation"],
  ["<!DOCTYPE html>\n<html>\n", "a web page"],
  ["35,ACT,0\n50,RDA,0\n", "DRAM commands"],
  [`0x40 R\n${"a b c 1 2 3 4\n".repeat(9)}`, "is not a record of any known format"],
  ["1: write 0x0\n2: write 0x0 0xabc\n", "line 2: data: expected pairs of hexadecimal digits"],
  ["8,0 0 1 0.5 9 D W 8 + 1 [a]\n8,0 0 2 0.5 9 D W 16\n", "line 2: sectors: expected + and their count"],
  ["fio version 2 iolog\n/a add\n/a wriet 0 1\n", "line 3: action: expected read, write"],
  ["fio version 2 iolog\n/a add\n", "the trace has no reads or writes"],
  ["NVMV0\n", "the trace is empty"],
  ["op,address\n", "the trace is empty"],
  ["40 W 1\n", "could be dramsim or nvmain"],
  [Buffer.from("fd377a585a0000", "hex"), "the xz data is cut short"],
  [Buffer.from("07746165010000000000", "hex"), "turn it into text with blkparse"],
])("a bad trace is refused (%#)", async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

describe("the built-in workloads", () => {
  const workload = (settings) => requestsOf(openWorkload(configOf({ workload: settings }).workload, 4096, 1));

  test("stream takes consecutive lines round its footprint: read, read, write", async () => {
    const requests = await workload({ kind: "stream", requests: 4, footprint: 192, instructionsBetween: 9 });
    expect(requests).toEqual(["R 0 9", "R 64 9", "W 128 9", "R 0 9"]);
  });

  test("hammer keeps to one line", async () => {
    expect(new Set(await workload({ kind: "hammer", requests: 5000, writeShare: 1 }))).toEqual(new Set(["W 0 1000"]));
  });

  test.each(["uniform", "zipf"])("%s reaches every line of its footprint, and no other", async (kind) => {
    const requests = await workload({ kind, requests: 10_000, footprint: 100 * 64 });
    const lines = new Set(requests.map((request) => request.split(" ")[1] / 64));
    expect(lines).toEqual(new Set(Array(100).keys()));
  });

  test.each([0, 0.7, 1, 2.5])("Zipf ranks with exponent %d have the chances of the closed form", (exponent) => {
    const draws = 200_000;
    const sample = zipfSampler(20, exponent, new Random(1));
    const counts = new Array(20).fill(0);
    for (let draw = 0; draw < draws; draw++) counts[sample()]++;
    const weights = counts.map((_, rank) => (rank + 1) ** -exponent);
    const total = weights.reduce((sum, weight) => sum + weight);
    for (const [rank, weight] of weights.entries()) {
      const expected = (draws * weight) / total;
      expect(Math.abs(counts[rank] - expected)).toBeLessThan(4 * Math.sqrt(expected));
    }
  });
});

test.each(["ffff0040 WRIET 1\nffff0080 WRITE 2\n", " Z ffff00,8\n S ffff08,8\n"])(
  "a damaged first record is no title, though its address starts with a letter: %j",
  (text) => expect(read(text)).rejects.toThrow("line 1"),
);

test("the formats that can be set are those that have a reader", () => {
  expect(TRACE_FORMATS).toEqual([...TEXT_FORMATS, ...Object.keys(BINARY_FORMATS), CSV].sort());
});
