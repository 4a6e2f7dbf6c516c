import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { Random } from "../../emulator/random.js";
import { Input } from "../../lab/base/io/input.js";
import { chalco, scratch } from "../support/cli.js";

const { file } = scratch();
const random = new Random(1);

const TEXT = Array.from({ length: 400_000 }, (_, at) => `${at % 97} ${64 * random.below(2 ** 18)}\n`).join("");
const CONTENTS = {
  "a trace": Buffer.from(TEXT),
  "bytes that do not pack": Buffer.from(Int32Array.from({ length: 800_000 }, () => random.word()).buffer),
  "bytes that pack to almost nothing": Buffer.alloc(8e6, 7),
};

async function unpacked(packed) {
  const chunks = [];
  for await (const chunk of (await new Input(file("packed", packed)).content()).chunks) chunks.push(chunk);
  return Buffer.concat(chunks);
}

describe.each([
  ["xz", "xz", "-1"],
  ["xz", "xz", "-0", "-T2", "--block-size=1MiB", "--check=crc32"],
  ["zstd", "zstd", "-3"],
  ["zstd", "pzstd", "-1"],
  ["bzip2", "bzip2", "-9"],
  ["gzip", "gzip", "-1"],
])("%s from %s %s (skipped where that is absent)", (name, program, ...flags) => {
  const pack = (input) => spawnSync(program, ["-c", ...flags], { input, maxBuffer: 2 ** 26 }).stdout;
  const packed = pack(TEXT);

  test.skipIf(!packed).each(Object.entries(CONTENTS))("gives back %s", async (_, content) => {
    expect((await unpacked(pack(content))).equals(content)).toBe(true);
  });

  test.skipIf(!packed)("runs from a pipe, and beside itself, as the plain trace does", () => {
    const latency = (traces, input) =>
      JSON.parse(chalco(["run", ...traces, "--no-baseline", "--scheme=none", "--json"], { input }).stdout).latency;
    const short = TEXT.slice(0, TEXT.indexOf("\n", 300_000) + 1);
    const plain = file("plain", short);
    expect(latency(["-", file("packed", pack(short))], pack(short))).toEqual(latency([plain, plain]));
  });

  test.skipIf(!packed)("is refused by name if it is cut short, or damaged in its middle", () => {
    const half = packed.length >> 1;
    for (const bad of [packed.subarray(0, half), Buffer.from(packed).fill(0x5a, half, half + 9)]) {
      const { status, stderr } = chalco(["inspect", file("bad", bad)]);
      expect([status, stderr]).toEqual([
        2,
        expect.stringMatching(`^chalco: .*bad: the ${name} data is (cut short|damaged)`),
      ]);
    }
  });
});
