import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeAll, describe, expect, test } from "vitest";
import { chalco, ROOT, scratch } from "../support/cli.js";
import { DEVICES, runTrace, timedRequests, traceOf } from "../support/timed-trace.js";

// The C++ of bridges/, under the hosts of tests/system/hosts. It needs CMake, a compiler and SystemC.

const { folder, file } = scratch();
const build = join(folder, "build");
const env = {
  ...process.env,
  CHALCO: join(ROOT, "dist/bin/chalco.js"),
  SC_COPYRIGHT_MESSAGE: "DISABLE",
  STARTED_FOR: folder,
};
const SMALL = "--capacity=1MiB";
const PLAIN = [SMALL, "--scheme=secded", "--leveler=none"];

beforeAll(() => {
  execFileSync("cmake", ["-S", join(ROOT, "tests/system/hosts"), "-B", build]);
  execFileSync("cmake", ["--build", build]);
}, 600_000);

/** The ids of the running processes that these tests have started, directly or not. */
const running = () =>
  readdirSync("/proc")
    .filter((name) => {
      try {
        return /^\d+$/.test(name) && readFileSync(`/proc/${name}/environ`, "latin1").includes(`STARTED_FOR=${folder}`);
      } catch {
        return false;
      }
    })
    .map(Number);

afterEach(() => expect.poll(running, { timeout: 10_000 }).toEqual([]));

function host(name, args, lines = [], more = {}) {
  const options = { input: lines.join("\n"), env: { ...env, ...more }, encoding: "utf8", maxBuffer: 2 ** 26 };
  const { status, stdout, stderr } = spawnSync(join(build, name), args, { ...options, timeout: 200_000 });
  const rows = (word) =>
    stdout.split("\n").flatMap((line) => (line.startsWith(`${word} `) ? [line.split(" ").slice(1)] : []));
  const done = rows("done").sort(([one], [other]) => one - other);
  return { status, stdout, stderr, rows, done, cycles: done.map(([, cycle]) => Number(cycle)) };
}

/** A host that has started its server and waits for more input. */
async function started(name, args, more = {}) {
  const child = spawn(join(build, name), args, { env: { ...env, ...more } });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  child.stdin.on("error", () => {});
  const closed = once(child, "close");
  await once(child.stdout, "data");
  const [server] = running().filter((id) => id !== child.pid);
  const end = async (lines) => {
    child.stdin.end(lines.join("\n"));
    return { status: (await closed)[0], output };
  };
  return { child, server, end };
}

function script(name, text) {
  chmodSync(file(name, `#!/bin/sh\n${text}\n`), 0o755);
  return join(folder, name);
}

const verb = ({ write }) => (write ? "write" : "read");
const extent = ({ address, length, data }) => `${address} ${length} ${data?.toString("hex") ?? ""}`;
const submission = (request) => `${verb(request)} ${request.id} ${request.cycle} ${extent(request)}`;
const transaction = (request) => `${verb(request)} ${request.cycle} ${extent(request)}`;

describe.each(Object.entries(DEVICES))("%s: completions are those of run", (_, device) => {
  const flags = [SMALL, ...device];
  const requests = timedRequests(2000, { withData: true });
  let expected = [];
  beforeAll(() => {
    expected = runTrace(file("timed.stl", traceOf(requests)), flags, folder).cycles;
    expect(expected).toHaveLength(requests.length);
  });

  test.each([
    ["all sent ahead", (request) => [submission(request)]],
    ["each sent after an advance", (request) => [`to ${request.cycle}`, submission(request)]],
    ["on a clock", (request) => [`tick ${request.cycle}`, submission(request)]],
  ])("through the client, %s", (_, linesOf) => {
    const { cycles } = host("scripted", flags, [...requests.flatMap(linesOf), `tick ${Math.max(...expected)}`]);
    expect(cycles).toEqual(expected);
  });

  test.each(["blocking", "prompt", "annotated"])("through the TLM target, %s", (style) => {
    const { status, cycles } = host("platform", [style, 0, ...flags], requests.map(transaction));
    expect(cycles).toEqual(expected);
    expect(status).toBe(0);
  });

  test("for a host whose requests follow from completions, by its recording", () => {
    const recording = join(folder, "loop.stl");
    const { cycles } = host("scripted", [...flags, "--record", recording], ["loop 3000 32"]);
    expect(cycles).toHaveLength(3000);
    expect(cycles).toEqual(runTrace(recording, flags, folder).cycles);
  });

  test("through DRAMsim3's interface, by its recording", () => {
    const recording = join(folder, "ticking.stl");
    const lines = timedRequests(2000, { onlyLines: true });
    const CHALCO_FLAGS = [...flags, "--record", recording].join(" ");
    const { status, stdout } = host(
      "ticking",
      ["", folder, 0],
      lines.map((line) => `${verb(line)} ${line.cycle} ${line.address + 8}`),
      { CHALCO_FLAGS },
    );
    expect(status).toBe(0);
    const { cycles, result } = runTrace(recording, flags, folder);
    const calls = lines.map((line) => `${verb(line)} ${line.address + 8} ${cycles[line.id]}`);
    expect(stdout.trim().split("\n").slice(1).sort()).toEqual(calls.sort());
    expect(JSON.parse(readFileSync(join(folder, "chalco.json"), "utf8")).latency).toEqual(result.latency);
  });
});

describe("the client", () => {
  test("carries data, masks, the debugger's accesses, faults and cuts", () => {
    const { done, rows, stdout } = host(
      "scripted",
      [...PLAIN, "--power-cuts"],
      [
        ...["write 1 0 62 4 01020304", "write 2 0 62 4 0a0b0c0d 00ff0001", "to 100", "cut", "until 2"],
        ...["poke 66 ee", "peek 62 5", 'inject {"fault":"flip","address":4096,"bit":[0,1]}'],
        ...["read 3 100000000 62 5", "read 4 100000000 4096 1", "until 2", "finish"],
      ],
    );
    expect(rows("cut")).toEqual([["100"]]);
    expect(rows("peek")).toEqual([["ok", "010b030dee"]]);
    expect(done.map(([, , status]) => status)).toEqual(["ok", "ok", "ok", "uncorrectable"]);
    expect(done[2][3]).toBe("010b030dee");
    expect(JSON.parse(stdout.slice(stdout.indexOf("{"))).breakdown.write.boot).toBeGreaterThan(0);
  });

  test("needs no round trip for a request, nor for an idle million cycles", () => {
    const lines = [
      "write 1 0 0 64",
      "trips",
      "until 1",
      "trips",
      "tick 1010000",
      "read 2 3000000 0 64",
      "tick 2999999",
      "trips",
    ];
    expect(host("scripted", [SMALL], lines).rows("trips")).toEqual([["0"], ["1"], ["1"]]);
  });

  test("starts a held write when the host waits for it, and not in the past", () => {
    const flags = [
      ...PLAIN,
      "--set=pcm.rowBuffer.enabled=true",
      "--set=pcm.rowBuffer.holdWrites=true",
      "--scheme=none",
    ];
    const { cycles } = host("scripted", flags, ["write 1 0 0 64", "to 1000", "to 1000000", "until 1"]);
    expect(cycles[0]).toBeGreaterThan(1_003_000);
  });

  test("sends and takes more than a pipe holds", () => {
    const data = Buffer.alloc(2 ** 19, "chalco").toString("hex");
    const { done } = host("scripted", PLAIN, [`write 1 0 5 ${2 ** 19} ${data}`, `read 2 0 5 ${2 ** 19}`, "until 2"]);
    expect(done[1][3] === data).toBe(true);
  });

  test("refuses a wrong call where it is made, and goes on", () => {
    const wrong = {
      "read 2 99 0 64": "time cannot go backwards, from cycle 100 to cycle 99",
      "to 49": "time cannot go backwards, from cycle 50 to cycle 49",
      "read 1 100 0 64": "id 1 is that of a request in flight",
      "read 2 100 1048575 2": "2 bytes at 0xfffff reach past the capacity of 1048576 bytes; raise --capacity",
      "read 2 100 18446744073709551615 2": "past the capacity",
      "read 2 100 0 1048577": "a length must be from 1 to 1048576 bytes",
      "read 9007199254740992 100 0 64": "below 2^53",
      "inject {}": "fault",
    };
    const { status, rows, done } = host("scripted", PLAIN, [
      "read 1 100 0 1",
      "to 50",
      ...Object.keys(wrong),
      "until 1",
    ]);
    expect(rows("refused:").map((words) => words.join(" "))).toEqual(
      Object.values(wrong).map((text) => expect.stringContaining(text)),
    );
    expect([status, done]).toEqual([0, [["1", "265", "ok", "00"]]]);
  });

  test("records a workload for wear and lifetime", () => {
    const recording = join(folder, "workload.stl.gz");
    const { stdout } = host("scripted", [SMALL, "--record", recording], ["loop 3000 8", "finish"]);
    const { writes } = JSON.parse(stdout.slice(stdout.indexOf("{"))).requests;
    const study = (...args) => JSON.parse(chalco([...args, recording, SMALL, "--json"]).stdout);
    expect(study("wear").wear.hostLineWrites).toBe(writes);
    expect(study("lifetime", "--scheme=fail-stop", "--leveler=none").end.years).toBeGreaterThan(0);
  });
});

describe("a failure gives the host a clear error", () => {
  const GREET = "printf 'chalco\\001\\000'";
  test.each([
    ["no program", () => join(folder, "absent"), "absent: No such file or directory; put chalco on the PATH"],
    ["another program", () => script("other", "echo Welcome; sleep 600"), "does not speak chalco's protocol: Welcome"],
    ["a silent one", () => script("silent", "sleep 600"), "has not answered for 1000 ms"],
    ["one that closes its output", () => script("closed", "exec >&-; sleep 600"), "closed its output before"],
    ["a later version", () => script("later", "printf 'chalco\\002\\000'; sleep 600"), "speaks version 2"],
    ["garbage", () => script("garbage", `${GREET}; yes`), "a malformed record"],
    [
      "an oversized record",
      () => script("large", `${GREET}; printf '\\020\\001\\000\\000'; yes`),
      "an oversized record",
    ],
    ["half a record", () => script("half", `${GREET}; printf '\\020\\001'`), "exited with status 0 before"],
  ])("%s", (_, program, message) => {
    const { status, stdout } = host("scripted", [], [], { CHALCO: program(), PATIENCE_MS: "1000" });
    expect(stdout).toContain(message);
    expect(status).toBe(3);
  });

  test("a bad setting, or a bad flag", () => {
    expect(host("scripted", ["--set=pcm.bank=3"]).stdout).toMatch(/^error: .*unknown setting "pcm.bank"/);
    const { stdout, stderr } = host("scripted", ["--speed"]);
    expect([stdout, stderr]).toEqual([expect.stringContaining("status 2"), expect.stringContaining("--speed")]);
  });

  // The large write would raise SIGPIPE, or fill the pipe for ever.
  const LARGE = [`write 1 0 0 ${2 ** 19} ${"00".repeat(2 ** 19)}`, "until 1"];
  test.each([
    ["scripted", [SMALL], ["read 1 0 0 64", "until 1"], 3],
    ["scripted", [SMALL], LARGE, 3],
    ["platform", ["blocking", 0, SMALL], ["read 0 0 64"], 1],
    ["ticking", ["", folder, 0], ["read 0 0"], 2],
  ])("a server that is killed, under %s (%#)", async (name, args, lines, expected) => {
    const { server, end } = await started(name, args);
    process.kill(server, "SIGKILL");
    expect(await end(lines)).toEqual({ status: expected, output: expect.stringContaining("died of signal 9") });
  });

  test("a server that is stopped", async () => {
    const { server, end } = await started("scripted", [SMALL], { PATIENCE_MS: "5000" });
    process.kill(server, "SIGSTOP");
    expect(await end(LARGE)).toEqual({ status: 3, output: expect.stringContaining("has not answered") });
  });
});

describe("no server outlives a host", () => {
  test.each(["exit", "throw"])("that leaves by %s, which publishes no recording", (call) => {
    const recording = join(folder, "unfinished.stl");
    host("scripted", [SMALL, "--record", recording], ["write 1 0 0 64", "to 10", call]);
    expect(existsSync(recording)).toBe(false);
  });

  test("that is killed while the server is busy", async () => {
    const CHALCO = script("busy", "sleep 600 & wait");
    const child = spawn(join(build, "scripted"), { env: { ...env, CHALCO }, stdio: "ignore" });
    await expect.poll(running, { timeout: 10_000 }).toHaveLength(3);
    child.kill("SIGKILL");
  });

  test("but it does outlive a fork of the host", () => {
    expect(host("scripted", PLAIN, ["read 1 0 0 64", "fork", "until 1"]).cycles).toEqual([165]);
  });
});

describe("the TLM target", () => {
  test.each(["blocking", "slow"])("has data, byte enables, debug transport and error responses, %s", (style) => {
    const faults = file("flip.yaml", "faults: [{ at: 4, fault: flip, address: 4096, bit: [0, 1] }]");
    const { done, rows } = host(
      "platform",
      [style, 0, ...PLAIN, "--faults", faults],
      [
        "write 0 62 6 010203040506",
        "write 1 62 6 a1a2a3a4a5a6 ff00",
        "read 2 62 6",
        "read 3 62 6 eeeeeeeeeeee 00ffff",
        "read 4 4096 1",
        "read 5 1048575 2",
        "read 5 0 8 - - 4",
        "read 5 0 0",
        "ignore 5 0 1",
        "poke 90000 63 1 77",
        "peek 90000 62 3",
        "peek 90000 1048574 4",
        "peek 90000 1048576 4",
        "read 90000 62 3",
      ],
    );
    expect(done.slice(2).map(([, , response, data, , status]) => [response, data, status].join(" "))).toEqual([
      "TLM_OK_RESPONSE a102a304a506 ok",
      "TLM_OK_RESPONSE ee02a3eea506 ok",
      "TLM_GENERIC_ERROR_RESPONSE 00 uncorrectable",
      "TLM_ADDRESS_ERROR_RESPONSE 0000 ok",
      "TLM_BURST_ERROR_RESPONSE 0000000000000000 ok",
      "TLM_BURST_ERROR_RESPONSE  ok",
      "TLM_OK_RESPONSE 00 ok",
      "TLM_OK_RESPONSE a177a3 ok",
    ]);
    expect(rows("debug").map(([, count]) => Number(count))).toEqual([1, 3, 2, 0]);
    expect(rows("debug")[1][2]).toBe("a177a3");
  });

  test("withholds END_REQ while it is full, and BEGIN_RESP until END_RESP", () => {
    const recording = join(folder, "slow.stl");
    // So a cycle is a whole number of picoseconds.
    const flags = [SMALL, "--set=clockGHz=2"];
    const lines = timedRequests(800, { withData: true }).map(transaction);
    const { status, done, cycles, rows } = host("platform", ["slow", 8, ...flags, "--record", recording], lines);
    expect([status, done.length, rows("held")]).toEqual([0, 800, [["8"]]]);
    const completions = done.map((row) => Number(row[4]));
    expect(completions).toEqual(runTrace(recording, flags, folder).cycles);
    const byCycle = (one, other) => one - other;
    const responses = [];
    for (const cycle of completions.toSorted(byCycle)) responses.push(Math.max(cycle, (responses.at(-1) ?? 0) + 100));
    expect(cycles.toSorted(byCycle)).toEqual(responses);
  });

  test("goes on when a thread is killed in b_transport", () => {
    const { status, done } = host(
      "platform",
      ["blocking", 0, ...PLAIN],
      ["write 0 0 1 07", "kill 10 0 0", "read 20 0 1"],
    );
    expect([status, done.map(([number, , , data]) => [number, data])]).toEqual([0, [["2", "07"]]]);
  });

  test("warns of a blocking write that the controller holds", () => {
    const flags = [SMALL, "--set=pcm.rowBuffer.enabled=true", "--set=pcm.rowBuffer.holdWrites=true", "--scheme=none"];
    expect(host("platform", ["blocking", 0, ...flags], ["write 0 0 64"]).stdout).toContain("holdWrites");
  });

  test("the example wears a device out, and reads every acknowledged byte back", () => {
    const { status, stdout } = host("bridges/wear_out", []);
    const [, writes, bytes] =
      /took (\d+) writes, and refused the next.*read back (\d+) acknowledged bytes, 0 wrong/s.exec(stdout);
    expect([status, writes > 1000, bytes > 8000]).toEqual([0, true, true]);
  });

  test("the example fails if a line is lost", () => {
    const flips = Array.from({ length: 32 }, (_, line) => ({ at: 300, fault: "flip", address: 64 * line, bit: 0 }));
    const faults = file(
      "lost.json",
      JSON.stringify({ faults: [...flips, { at: 300, fault: "dead-page", address: 4096 }] }),
    );
    const flags = ["--scheme=fail-stop", "--leveler=none", "--endurance=1e8", "--spares=0", "--faults", faults];
    const { status, stdout } = host("bridges/wear_out", flags);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/, [1-9]\d* wrong/)]);
  });
});

describe("DRAMsim3's interface", () => {
  const settings = () => file("settings.yaml", "{ capacity: 1MiB, clockGHz: 2, pcm: { channels: 2 } }");

  test("tells the clock, the burst and the queue, and ticks an idle million cycles with no round trip", () => {
    const [busy, idle] = [0, 1e6].map((ticks) =>
      host("ticking", [settings(), folder, ticks], ["read 0 0", "write 9 64"]),
    );
    expect(busy.rows("facts")).toEqual([["0.5", "64", "128"]]);
    const tripsOf = ({ stderr }) => Number(/took (\d+) round trips/.exec(stderr)[1]);
    expect(tripsOf(busy)).toBeLessThan(20);
    expect(tripsOf(idle)).toBe(tripsOf(busy));
  });

  test("starts held writes for a host that has added nothing for 10,000 cycles, and goes on", () => {
    const held = file("held.yaml", "{ capacity: 1MiB, pcm: { rowBuffer: { enabled: true, holdWrites: true } } }");
    const { status, rows } = host("ticking", [held, folder, 0], ["write 0 0", "read 10100 4096", "write 50000 64"]);
    const [first, second] = rows("write").map(([, cycle]) => Number(cycle));
    expect([status, rows("read").length]).toEqual([0, 1]);
    expect(first).toBeGreaterThan(13_000);
    expect(second - 50_000).toBeLessThan(14_000);
  });

  test("wraps an address past the capacity only when asked", () => {
    const far = (more) => host("ticking", [settings(), folder, 0], ["read 0 18446744073709551615"], more);
    expect(far()).toMatchObject({ status: 2, stderr: expect.stringMatching(/past the capacity.*CHALCO_WRAP=1/) });
    expect(far({ CHALCO_WRAP: "1" }).rows("read")[0][0]).toBe("18446744073709551615");
  });

  test.each([
    [["DDR4.ini", folder], "DDR4.ini is for DRAMsim3; give chalco's settings"],
    [["", join(folder, "absent")], "cannot write into"],
  ])("refuses %s at the start", (args, message) => {
    expect(host("ticking", [...args, 0])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
