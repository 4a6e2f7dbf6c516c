import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Random } from "../../emulator/random.js";
import { InputError } from "../../lab/base/input-error.js";
import { readConfigFile } from "../../lab/config/file.js";
import { resolveConfig } from "../../lab/config/resolve.js";
import { readScenarioFile } from "../../lab/rig/faults/scenario-text.js";
import { BINARY_SAMPLES, COMPRESSED_SAMPLES } from "./binary-traces.js";
import { ROOT, scratch } from "./cli.js";
import { SAMPLES, traceReading } from "./traces.js";

const PIECES = [
  ..."\n\r\t \0\"',;:#()[]{}+-.&*!|=%<>?",
  ...["0x", "1e400", "-1", "1.5", "9007199254740993", "9".repeat(400), "NaN", "#N/A", "\ufeff", "é", "W", "null"],
  ...["__proto__", "constructor", "*a", "&a ", "<<: ", "!!binary ", "!!set ", "---\n", "op,address\n", "NVMV1\n"],
];

/** A few bytes changed, cut, repeated or put in, and now and then the same done to its gzip. */
function damage(content, random) {
  let bytes = Buffer.from(content);
  if (random.below(20) === 0) bytes = gzipSync(bytes);
  for (let left = 1 + random.below(3); left > 0; left--) {
    const from = random.below(bytes.length + 1);
    const piece = [
      () => Buffer.of(random.below(256)),
      () => Buffer.from(PIECES[random.below(PIECES.length)]),
      () => Buffer.from(PIECES[random.below(PIECES.length)]),
      () => bytes.subarray(random.below(bytes.length + 1)).subarray(0, random.below(40)),
      () => Buffer.alloc(0),
    ][random.below(5)]();
    const removed = [0, 1, random.below(10), random.below(bytes.length + 1)][random.below(4)];
    bytes = Buffer.concat([bytes.subarray(0, from), piece, bytes.subarray(from + removed)]);
  }
  return bytes;
}

/** Each reading either succeeds or is refused as bad input, and both happen. */
async function fuzz(content, rounds, read) {
  const random = new Random(content.length);
  let refused = 0;
  for (let round = 0; round < rounds; round++) {
    const damaged = damage(content, random);
    await read(damaged, round).catch((error) => {
      if (!(error instanceof InputError)) throw new Error(JSON.stringify(`${damaged}`), { cause: error });
      expect(error.message).not.toMatch(/undefined|\[object/);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(rounds);
}

const SOUND_REQUEST = /^[RW] (.*@)?\d{1,16}(\+\d{1,10})? -?\d[\d.e+-]*( [\da-f]+)?$/s;

export function fuzzEveryReader(rounds) {
  const { file } = scratch();
  const { read } = traceReading(file);

  describe("damaged input is read or refused, and nothing else", () => {
    test.each(Object.entries(SAMPLES))("%s", (format, [content]) =>
      fuzz(content, rounds, async (damaged, round) => {
        const settings = { format: round % 2 ? format : "auto", skipBadLines: round % 3 === 0 };
        for (const request of (await read(damaged, settings)).slice(1)) expect(request).toMatch(SOUND_REQUEST);
      }),
    );

    test.each(Object.entries({ ...BINARY_SAMPLES, ...COMPRESSED_SAMPLES }))("%s", (name, [content]) =>
      fuzz(content, rounds, async (damaged, round) => {
        const format = round % 2 && name in BINARY_SAMPLES ? name : "auto";
        // Hardly any damage gets past a checksum.
        const file = round === 0 ? content : damaged;
        for (const request of (await read(file, { format, skipBadLines: round % 3 === 0 })).slice(1))
          expect(request).toMatch(SOUND_REQUEST);
      }),
    );

    test("a list of columns", () =>
      fuzz(
        "time:us:relative,op:read=0:write=1,address:hex:sectors,size:512?,-pc:dec",
        3 * rounds,
        async (damaged, round) => {
          const columns = round === 0 ? "time,is_write,sector,sectors,-" : `${damaged}`;
          for (const request of (await read("5,1,99,8,7\n6,0,10,1,7\n", { columns })).slice(1))
            expect(request).toMatch(SOUND_REQUEST);
        },
      ));

    test("a configuration", () =>
      fuzz(
        "# a comment to damage\ncapacity: 1GiB\ncells: { cov: 0.3 }\nos:\n  pin: []\npcm.writeNs: 500ns\n",
        3 * rounds,
        async (damaged) => resolveConfig([await readConfigFile(file("config", damaged))]),
      ));

    test("a scenario", () =>
      fuzz(readFileSync(`${ROOT}/examples/faults.yaml`), 3 * rounds, (damaged) =>
        readScenarioFile(file("faults", damaged)),
      ));
  });
}
