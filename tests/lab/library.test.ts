import { describe, expect, test } from "vitest";
import { TemporaryFile } from "../../lab/base/io/temporary.js";
import * as entry from "../../lab/index.js";
import { SpoolWriter } from "../../lab/traces/spool-writer.js";
import { scratch } from "../support/cli.js";

const library = { ...entry };
const { InputError, run, spares, stress } = library;
const { file } = scratch();
const ENDLESS = { capacity: "1MiB", workload: { requests: 1e12 } };
const SMALL = { capacity: "1MiB", leveler: "start-gap" };

const REQUESTS = Array.from({ length: 9000 }, (_, at) => ({
  address: 8 * ((at * 7919) % 4096),
  write: at % 3 === 0,
  cycle: 500 + 900 * at,
}));
const linesOf = (requests, line) => requests.map((request) => `${line(request)}\n`).join("");
const hex = (number) => `0x${number.toString(16)}`;
const trace = file("a.trace", "0x0 W\n");

test("the package exports the studies, and little else", () => {
  expect(Object.keys(library).sort().join(" ")).toBe(
    "InputError createMemory createSystem describe inspect lifetime run spares stress wear",
  );
});

describe("requests from a program", () => {
  const figuresOf = ({ traces, ...figures }) => figures;
  async function expectLikeFile(requests, text, settings = SMALL) {
    const [given, read] = await Promise.all([
      run({ requests, settings }),
      run({ traces: [file("like.trace", text)], settings }),
    ]);
    expect(figuresOf(given)).toEqual(figuresOf(read));
    expect(given.overhead.baseline.elapsedNs).toBeGreaterThan(0);
  }

  test("run as a trace with no times does, from a generator that can be used only once", async () => {
    function* untimed() {
      for (const { address, write } of REQUESTS) yield { address, write };
    }
    await expectLikeFile(
      untimed(),
      linesOf(REQUESTS, ({ address, write }) => `${hex(address)} ${write ? "W" : "R"}`),
    );
  });

  test("keep their cycles, from an asynchronous generator", async () => {
    async function* timed() {
      yield* REQUESTS;
    }
    const line = ({ address, write, cycle }) => `${hex(address)} ${write ? "WRITE" : "READ"} ${cycle}`;
    await expectLikeFile(timed(), linesOf(REQUESTS, line));
  });

  test("keep their lengths and their data, even from one buffer that is filled again", async () => {
    const sized = REQUESTS.slice(0, 2500).map((request, at) => ({ ...request, length: 1 + (at % 150) }));
    const dataOf = ({ address, length }, into = Buffer.alloc(150)) => into.fill(`${address}`).subarray(0, length);
    function* withData() {
      const buffer = Buffer.alloc(150);
      for (const request of sized) yield request.write ? { ...request, data: dataOf(request, buffer) } : request;
    }
    const line = (request) =>
      `${request.cycle}: (${request.length}) ${request.write ? "write" : "read"} ${hex(request.address)}${request.write ? ` 0x${dataOf(request).reverse().toString("hex")}` : ""}`;
    await expectLikeFile(withData(), linesOf(sized, line));
  });

  test.each([
    [[], "requests is empty"],
    [[{ address: 0 }, 64], "request 2: expected an object"],
    [[{ adress: 0 }], "request 1: a field must be address, write, length, data or cycle, not 'adress'"],
    [[{ address: 1n }], "address must be a whole number"],
    [[{ address: 0, write: "W" }], "write must be true or false"],
    [[{ address: 0, cycle: -1 }], "cycle must be a whole number"],
    [[{ address: 0, length: 0 }], "length must be a whole number from 1"],
    [[{ address: 0, data: Uint8Array.of(1) }], "only a write has data"],
    [[{ address: 0, write: true, data: [1] }], "data must be a Uint8Array"],
    [[{ address: 0, write: true, data: new Uint8Array(0) }], "from 1 byte"],
    [[{ address: 0, write: true, data: Uint8Array.of(1), length: 2 }], "length must be that of the data, 1, not 2"],
  ])("are refused when they are wrong (%#)", async (requests, message) => {
    const copying = new SpoolWriter(new TemporaryFile()).copy(requests, new AbortController().signal);
    await expect(copying).rejects.toThrow(InputError);
    await expect(copying).rejects.toThrow(message);
  });

  test("are named by their number, are not touched under a bad setting, and pass their own error on", async () => {
    const past = run({ requests: [{ address: 0 }, { address: 2 ** 20 }], settings: SMALL });
    await expect(past).rejects.toThrow(/^request 2: address 0x100000 is past the capacity/);
    const untouched = REQUESTS.values();
    await expect(run({ requests: untouched, settings: { scheme: "other" } })).rejects.toThrow(InputError);
    expect(untouched.next().value).toBe(REQUESTS[0]);
    const error = new Error("the program's own");
    await expect(
      run({
        requests: {
          [Symbol.iterator]: () => ({
            next() {
              throw error;
            },
          }),
        },
      }),
    ).rejects.toBe(error);
  });
});

test.each([
  ["run", null, "run takes an object of options, not null"],
  ["run", { trace }, 'unknown option "trace"'],
  ["spares", { traces: [trace] }, 'unknown option "traces"'],
  ["run", { traces: trace }, "traces must be a list"],
  ["run", { traces: ["-"] }, "traces must be a list of the paths of files"],
  ["run", { traces: [trace], requests: [] }, "not both"],
  ["run", { requests: function* () {} }, "requests must be an iterable"],
  ["run", { baseline: "no" }, "baseline must be true or false"],
  ["run", { settings: new Map() }, "settings must be an object"],
  ["run", { settings: { seed: () => 1 } }, "only plain data"],
  ["run", { signal: new AbortController() }, "signal must be an AbortSignal"],
  ["run", { settings: { shceme: "ecp" } }, 'did you mean "scheme"'],
  ["run", { scenario: { faults: [{ fault: "stuk" }] } }, "faults[0].fault"],
  ["wear", { traces: ["absent.trace"] }, "cannot read absent.trace"],
  ["inspect", {}, "traces must name one trace"],
  ["stress", { workers: 0 }, "workers must be a whole number from 1"],
  ["stress", { minutes: Number.NaN }, "minutes must be a number above 0"],
])("%s refuses bad options (%#)", async (study, options, message) => {
  const error = await library[study](options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

test("a failed check is in the result, with a scenario that replays it", async () => {
  const firmware = file(
    "forgetful.js",
    `import { defineLeveler } from "chalco/firmware";
    export default defineLeveler({ name: "forgetful", create: (_, frames) => ({
      boot() {}, read: (page, line, into) => frames.read(page, line, into), write: (page, _, from) => frames.write(page, 0, from) }) });`,
  );
  const { failures, shrunk } = await stress({ settings: { firmware, stress: { runs: 1, accesses: 100 } } });
  expect(failures).toHaveLength(1);
  expect((await stress({ scenario: shrunk.scenario })).failures[0].message).toBe(shrunk.message);
});

test("progress rises to the end, and an error in its callback ends the study", async () => {
  const reports = [];
  await run({ settings: { ...SMALL, workload: { requests: 20_000 } }, onProgress: (report) => reports.push(report) });
  const shares = reports.map(({ share = 0 }) => share);
  expect(shares).toEqual(shares.toSorted((one, other) => one - other));
  expect(reports.at(-1)).toEqual({ share: 1, count: 20_000 });
  const error = new Error("enough");
  const onProgress = async ({ count }) => count > 0 && Promise.reject(error);
  await expect(run({ settings: ENDLESS, onProgress })).rejects.toBe(error);
});

test("calls at once do not disturb each other", async () => {
  const settings = { spares: { pages: 500 } };
  const stopper = new AbortController();
  const seeded = [1, 2, 1].map((seed) => spares({ settings: Object.assign(settings, { seed }) }));
  const endless = Array.from({ length: 2 }, () => run({ settings: ENDLESS, signal: stopper.signal }).catch(String));
  const [first, second, third] = await Promise.all(seeded);
  stopper.abort("stop");
  expect(await Promise.all(endless)).toEqual(["stop", "stop"]);
  expect(third).toEqual(first);
  expect(second.ps).not.toEqual(first.ps);
  await expect(run({ signal: stopper.signal })).rejects.toBe("stop");
});
