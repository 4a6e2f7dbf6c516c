import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { workshop } from "./support.js";

const { folder, file, command, json } = workshop();

/** The leveler `none`, with a register each way: a cycle on the way down, and one on the way back. */
const RELAY = `\`include "delay.svh"
module relay (
  input clk, input rst_n, output waiting,
  input up_valid, output up_ready, input [2:0] up_op, input [9:0] up_page, input [5:0] up_line,
  input [511:0] up_data, input up_damaged,
  output up_rsp_valid, input up_rsp_ready, output logic [2:0] up_rsp_status, output logic [511:0] up_rsp_data,
  output logic up_rsp_damaged,
  output below_valid, input below_ready, output logic [2:0] below_op, output logic [10:0] below_page,
  output logic [5:0] below_line, output logic [511:0] below_data, output logic below_damaged,
  input below_rsp_valid, output below_rsp_ready, input [2:0] below_rsp_status, input [511:0] below_rsp_data,
  input below_rsp_damaged
);
  logic [1:0] step;
  logic [7:0] left;
  assign {up_ready, below_rsp_ready, up_rsp_valid} = {step == 0, step == 2, step == 3};
  assign below_valid = step == 1 && left == 0;
  assign waiting = step == 2;
  always_ff @(posedge clk) begin
    if (step == 0) {below_op, below_page, below_line} <= {up_op, 1'b0, up_page, up_line};
    if (step == 0) {below_data, below_damaged} <= {up_data, up_damaged};
    if (step == 2) {up_rsp_status, up_rsp_data, up_rsp_damaged} <= {below_rsp_status, below_rsp_data, below_rsp_damaged};
    left <= step == 0 ? \`DELAY : left == 0 ? 0 : left - 1;
    if (!rst_n) step <= 0;
    else if (up_valid && up_ready) step <= up_op == 0 ? 3 : 1;
    else if (below_valid && below_ready) step <= 2;
    else if (below_rsp_valid && below_rsp_ready) step <= 3;
    else if (up_rsp_valid && up_rsp_ready) step <= 0;
    // more
  end
endmodule
`;

const SMALL = ["--capacity=1MiB", "--scheme=secded", "--requests=300"];
const IDLE = [...SMALL, "--requests=3", "--set=workload.instructionsBetween=100000", "--no-baseline"];

let designs = 0;

function relay(changes = {}, stage = "implements: { leveler: none }") {
  const name = `relay ${designs++}`;
  mkdirSync(join(folder, name));
  let source = RELAY;
  for (const [from, to] of Object.entries(changes)) {
    expect(source).toContain(from);
    source = source.replaceAll(from, to);
  }
  file(`${name}/relay.sv`, source);
  file(`${name}/delay.svh`, "`define DELAY 0\n");
  file(`${name}/design.yaml`, `version: 1\n${stage}\ntop: relay\nsources: relay.sv\n`);
  return `${name}/design.yaml`;
}

const sound = relay();

test("a design's cycles add to the latency, and an edit of a file that it includes builds it again", () => {
  const design = relay();
  const { latency, breakdown, rtl } = json(["run", "--rtl", design, ...IDLE]);
  expect([latency.read.meanCycles, latency.write.meanCycles]).toEqual([165 + 2, 3294 + 2]);
  expect(breakdown.read.rtl).toBe(2);
  expect(rtl.calls.read.rtlCycles).toBe(2);
  expect(command(["run", "--rtl", design, ...IDLE]).stderr).toBe("");

  file(design.replace("design.yaml", "delay.svh"), "`define DELAY 40\n");
  const again = command(["run", "--rtl", design, ...IDLE, "--json"]);
  expect(again.stderr).toContain("building");
  expect(JSON.parse(again.stdout).latency.read.meanCycles).toBe(165 + 42);
});

test("the turns of a design's loop overlap if it says so, and only where the firmware's do", () => {
  // It makes each access four times, the first three on a page of its own.
  file(
    "echo.mjs",
    `const times = (clock, frames, scratch, method) => (page, line, data) => {
       let status;
       clock.beginOverlap();
       for (let left = 3; left >= 0; left--) {
         clock.nextTurn();
         status = frames[method](left ? scratch : page, left ? left : line, data);
       }
       clock.endOverlap();
       return status;
     };
     export default { kind: "leveler", name: "echo", extraLines: (_, size) => size.linesPerPage,
       create: ({ clock, settings }, frames) => ({ boot() {},
         read: times(clock, frames, settings.layout.hostPages, "read"),
         write: times(clock, frames, settings.layout.hostPages, "write") }) };`,
  );
  const ports = {
    "output waiting,": "output waiting, output overlap, output turn, input [10:0] cfg_layout_host_pages,",
  };
  const design = relay(
    {
      ...ports,
      "logic [7:0] left;": `logic [7:0] left; logic [1:0] more; logic [10:0] page; logic [5:0] line;
        assign {below_page, below_line} = more == 0 ? {page, line} : {cfg_layout_host_pages, 6'(more)};
        assign {overlap, turn} = {2{\`OVERLAPS}};`,
      "{below_op, below_page, below_line} <=": "{more, below_op, page, line} <= {2'd3, 20'd0} |",
      "step <= 3;": "{step, more} <= {more == 0 ? 2'd3 : 2'd1, more - 2'd1};",
    },
    "implements: { leveler: echo }\nfirmware: ../echo.mjs",
  );
  const latencyWith = (overlaps) => {
    file(design.replace("design.yaml", "delay.svh"), `\`define DELAY 0\n\`define OVERLAPS 1'b${overlaps}\n`);
    const trace = file("one-read.trace", "0x200 R\n");
    return json(["run", "--rtl", design, trace, "--capacity=1MiB", "--scheme=secded"]).latency.read.meanCycles;
  };
  expect(latencyWith(0)).toBe(1 + 4 * (165 + 1));
  // Four banks, and one bus.
  expect(latencyWith(1)).toBe(1 + 165 + 3 * 15 + 1);

  expect(json(["cosim", design, ...SMALL, "--stalls=0.3"]).mismatches).toBe(0);
  json(["run", "--rtl", design, ...SMALL, "--transactions=echo.jsonl"]);
  expect(json(["check", "echo.jsonl"]).violations).toEqual([]);

  const eager = relay({ ...ports, "assign waiting": "assign {overlap, turn} = 2'b11; assign waiting" });
  expect(json(["cosim", eager, ...SMALL], 1).mismatch.message).toContain(
    "overlap is 1, and the firmware is in no such loop",
  );
});

test("a new file that hides an included one builds the design again", () => {
  mkdirSync(join(folder, "first"));
  const design = relay({}, "implements: { leveler: none }\nincludes: ../first");
  const readCycles = () => json(["run", "--rtl", design, ...IDLE]).breakdown.read.rtl;
  expect(readCycles()).toBe(2);
  file("first/delay.svh", "`define DELAY 5\n");
  expect(readCycles()).toBe(7);
});

test("the transactions of a design are its requests and its answers", () => {
  const { transactions, requests, mismatches } = json(["cosim", sound, ...SMALL]);
  expect([transactions, mismatches]).toEqual([1 + 2 * (requests.reads + requests.writes), 0]);
});

test("a design with no counters or chores passes a campaign, in both places", () => {
  const flags = ["--runs=4", "--set=stress.accesses=1500", "--set=pcm.pageSize=256"];
  expect(json(["cosim", sound, "--stress", ...flags]).stress.powerCuts).toBeGreaterThan(0);
  expect(json(["stress", "--rtl", sound, ...flags]).rtl.transactions).toBeGreaterThan(4000);
});

test("a difference lists both sides, and its waveform has the design's own signals", () => {
  const design = relay({ "up_page, up_line}": "up_page, up_line | 6'd1}" });
  const { status, stdout } = command([
    "cosim",
    design,
    file("even.trace", "0x40 R\n0x1080 R\n"),
    "--capacity=1MiB",
    "--vcd=odd.vcd",
  ]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/Host +access 2, a read of 0x1080\nRequest +read page 1, line 2\n/);
  expect(stdout).toContain("operation 1, below read, differs: below_line is 3, and the firmware's is 2");
  expect(stdout).toMatch(
    /Firmware\n> +1 +below read page 1, line 2\n +2 +answer status ok, .*\nRTL\n> +1 +below read page 1, line 3\n/,
  );
  const waveform = readFileSync(join(folder, "odd.vcd"), "utf8");
  expect(waveform).toMatch(/\$var wire +8 \S+ left /);
  const [, signal] = /\$var wire +6 (\S+) below_line /.exec(waveform);
  const [, cycle] = /at (\d+) ns/.exec(stdout);
  expect(
    waveform
      .slice(0, waveform.indexOf(`#${1000 * cycle}\n`))
      .split("\n")
      .findLast((line) => line.endsWith(` ${signal}`)),
  ).toBe(`b000011 ${signal}`);
});

test("data that a design loses in its stage's place shrinks to a scenario, which replays in both commands", () => {
  const design = relay({ "1'b0, up_page, up_line}": "1'b0, up_page, up_op == 2 ? up_line & 6'd62 : up_line}" });
  const { shrunk } = json(["stress", "--rtl", design, "--runs=1", "--set=pcm.pageSize=256", "--out=lost.yaml"], 1);
  expect(shrunk.scenario.accesses).toHaveLength(1);
  expect(json(["stress", "--faults=lost.yaml"], 1).failures[0].message).toBe(shrunk.message);
  expect(json(["cosim", design, "--faults=lost.yaml"], 1).mismatch.message).toContain("below_line");
  expect(json(["stress", "--faults=lost.yaml", "--rtl", sound]).failures).toEqual([]);
});

describe("RTL that is wrong gets a clear message", () => {
  test.each([
    ["a syntax error", { "assign waiting =": "assign waiting" }, /does not compile:\n%Error: .*relay\.sv:17:/],
    ["another top module", { "module relay": "module other" }, /does not compile:\n.*'relay' was not found/],
    ["no clock", { clk: "clock" }, /lacks the input clk/],
    ["an inout", { "input up_damaged": "inout up_damaged" }, /up_damaged must be an input or an output/],
    ["a misspelt port", { up_rsp_ready: "up_rsp_redy" }, /has a port up_rsp_redy, .*did you mean up_rsp_ready\?/],
    ["a port of the wrong width", { "[511:0] up_data": "[255:0] up_data" }, /up_data has 256 bits, and must have 512/],
    ["too narrow a port", { "[9:0] up_page": "[3:0] up_page" }, /up_page has 4 bits, too few for \d+/],
  ])("%s", (_, changes, message) => {
    const { status, stdout, stderr } = command(["cosim", relay(changes), ...SMALL]);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
  });

  test.each([
    [
      "no answer",
      { "step <= 3;": "step <= 0;" },
      /never answered: no request, and no up_rsp_valid after 100,000 cycles/,
    ],
    ["an assertion", { "// more": '$display("step"); assert (step != 2);' }, /an assertion failed.*relay\.sv:\d+/],
    [
      "a missing file",
      {
        "logic [7:0] left;": 'logic [7:0] left, rom[4]; initial $readmemh("rom.hex", rom);',
        "`DELAY": "rom[up_line[1:0]]",
      },
      /\$readmem file not found: rom\.hex, which is sought from the working folder/,
    ],
    [
      "a combinational loop",
      { "assign waiting = step == 2;": "wire ring = step == 2 && rst_n && !ring; assign waiting = ring;" },
      /has a combinational loop/,
    ],
  ])("%s", (_, changes, message) => {
    const design = relay(changes);
    expect(json(["cosim", design, ...SMALL], 1).mismatch.message).toMatch(message);
    const { status, stderr } = command(["run", "--rtl", design, ...SMALL]);
    expect([status, message.test(stderr)]).toEqual([1, true]);
  });

  test("requests without end, and a page that is not there", () => {
    const design = relay({ "step <= 3;": "step <= below_op == 1 ? 1 : 3;", "1'b0, up_page": "up_op == 2, up_page" });
    const failureOf = (line) => command(["run", "--rtl", design, file("one.trace", line), "--capacity=4KiB"]).stderr;
    expect(failureOf("0x0 R\n")).toMatch(/in access 1, a read of 0x0: it never answered, after [\d,]+ requests/);
    expect(failureOf("0x0 W\n")).toMatch(/below_page is 1024, and must be below 1\n/);
  });

  test("a loop that never ends within a cycle", () => {
    const design = relay({
      "// more": "if (rst_n) for (logic [2:0] i = 0; i <= 7 || left[0]; i++) left <= left + i + $c(0);",
    });
    const { status, stderr } = command(["cosim", design, ...SMALL]);
    expect([status, stderr.trim().split("\n").at(-1)]).toEqual([1, expect.stringContaining("a loop that never ends")]);
  });
});

test.each([
  ["cosim", "verilator", ["cosim", "secded"], []],
  ["run", "g++", ["run", "--rtl=secded"], ["verilator", "verilator_bin", "perl", "sh"]],
  ["describe", "yosys", ["describe", "--rtl=secded"], []],
])("%s says to install %s", (name, missing, args, present) => {
  const bin = join(folder, `bin-${name}`);
  mkdirSync(bin);
  for (const tool of present) symlinkSync(join("/usr/bin", tool), join(bin, tool));
  const { status, stderr } = command(args, { PATH: bin, CXX: "" });
  expect([status, stderr]).toEqual([2, expect.stringContaining(`sudo apt install ${missing}`)]);
  expect(readdirSync(join(folder, "cache")).filter((entry) => entry.startsWith("building"))).toEqual([]);
});

test("synthesis counts a design's flip-flops, memory and latches", () => {
  file(
    "tiny.sv",
    `module tiny #(parameter WORDS = 1) (input clk, write, hold, input [5:0] at, input [7:0] in, output logic [7:0] out,
       output logic [2:0] latched, output logic [4:0] late, output parity);
       logic [7:0] words[WORDS];
       always_ff @(posedge clk) if (write) words[at] <= in; else out <= words[at];
       always_ff @(posedge clk) late <= in[7:3];
       always @* if (!hold) latched = in[2:0];
       assign parity = ^at;
     endmodule`,
  );
  const design = file(
    "tiny.yaml",
    "{ version: 1, implements: { leveler: none }, top: tiny, sources: tiny.sv, parameters: { WORDS: 64 } }",
  );
  expect(json(["describe", "--rtl", design]).rtl).toMatchObject({
    memoryBits: 512,
    latches: 3,
    flipFlops: 5,
    depth: 1,
  });
});
