import { Decoded, defineLineCode, defineScheme, Part, Repair } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import complement from "../../../examples/complement-scheme.js";
import { resolveConfig } from "../../../lab/config/resolve.js";
import { LineBench } from "../../../lab/studies/vectors/line-bench.js";
import { schemeVectors } from "../../../lab/studies/vectors/scheme.js";
import { configOf } from "../../support/bench.js";
import { layersWith } from "../../support/own-stages.js";

const SMALL = { capacity: "64KiB" };
const ZEROS = new Int32Array(18);
const ONES = new Int32Array(16).fill(-1);

const configWith = (stage, settings = {}) => resolveConfig(layersWith(stage, { ...SMALL, ...settings }));

function codeWith(members) {
  const code = { encode() {}, decode: () => Decoded.unchecked, ...members };
  return defineLineCode({ name: "mine", create: () => code });
}

/** Writes ones over zeros, with cell 0 stuck. */
function writeOntoStuckCell(stage, settings) {
  return new LineBench(configWith(stage, settings)).write(ZEROS, ZEROS.with(0, 1), ONES);
}

describe("a line code", () => {
  test.each([
    ["is tried again as often as verify.retries says", {}, 4],
    ["or as it says itself", { retries: 1 }, 2],
    ["is given up when repair says so", { retries: 0, repair: () => Repair.impossible }, 1],
    ["or after its repairs", { retries: 0, maxRepairs: 5, repair: () => Repair.allCells }, 6],
    ["each of which has its retries", { maxRepairs: 1, repair: () => Repair.allCells }, 8],
    ["unless only sound check cells are planned", { maxRepairs: 2, repair: () => Repair.checkCells }, 6],
  ])("%s", (_, members, programs) => {
    expect(writeOntoStuckCell(codeWith(members), { "verify.retries": 3 })).toMatchObject({ stored: false, programs });
  });

  test.each([
    [{ encode: undefined }, "has no method encode"],
    [{ repair: 1 }, "has a repair that is no method"],
    [{ maxRepairs: Number.POSITIVE_INFINITY }, "needs maxRepairs from 0 to"],
    [{ part: Part.check }, "needs a part that is"],
    [{ accepts() {} }, "accepts must return a boolean, not undefined"],
    [{ repair: () => true }, "repair must return a member of Repair, not true"],
    [{ accepts: () => true, decode() {} }, "decode must return a member of Decoded, not undefined"],
  ])("with %o is stopped", (members, message) => {
    expect(() => writeOntoStuckCell(codeWith(members))).toThrow(new RegExp(`scheme "mine".*${message}`));
  });

  test("with no create is refused", () => {
    expect(() => configWith(defineLineCode({ name: "mine" }))).toThrow("create: expected a function");
  });
});

describe("a scheme's vectors", () => {
  function vectorsOf(config) {
    const { tables, warnings } = schemeVectors(120, new Random(1), config);
    const rowsOf = ({ text, fields }) =>
      text
        .trim()
        .split("\n")
        .map((line) =>
          fields.map(({ name, bits, lsb }) => [name, BigInt.asUintN(bits, BigInt(`0x${line}`) >> BigInt(lsb))]),
        )
        .map(Object.fromEntries);
    return { warnings, ...Object.fromEntries(tables.map((table) => [table.name, rowsOf(table)])) };
  }
  const field = (cells, first, bits) => BigInt.asUintN(bits, cells >> BigInt(first));

  function decodeComplement(cells) {
    let data = field(cells, 0, 512);
    for (let word = 0; word < 16; word++) data ^= (field(cells, 512 + word, 1) * 0xffffffffn) << BigInt(32 * word);
    return data;
  }

  function decodeEcp(cells) {
    let data = field(cells, 0, 512);
    for (const half of [512, 544]) {
      for (let entry = 0; entry < field(cells, half + 30, 2); entry++) {
        const cell = field(cells, half + 10 * entry, 9);
        data = (data & ~(1n << cell)) | (field(cells, half + 10 * entry + 9, 1) << cell);
      }
    }
    return data;
  }

  /** As docs/protection.md gives it. */
  function decodeCoset(cells) {
    const patterns = [0x47, 0x4b, 0x4d, 0x53, 0x55, 0x59, 0x63, 0x65, 0x69, 0x71];
    const stride = [1, 27, 73, 119, 165, 211, 45, 183][field(cells, 573, 3)];
    const firstPlace = (step) => Math.floor((512 * step) / 55);
    let data = field(cells, 0, 512);
    for (let step = 0; step < 55; step++) {
      const window = Number(field(cells, 512 + step, 7));
      for (let place = firstPlace(step); place < firstPlace(step + 1); place++) {
        const ones = (window & patterns[place - firstPlace(step)]).toString(2).replaceAll("0", "").length;
        data ^= BigInt(ones % 2) << BigInt((place * stride) % 512);
      }
    }
    return data;
  }

  test.each([
    ["a user's code", () => configWith(complement), decodeComplement],
    ["ecp", () => configOf({ ...SMALL, scheme: "ecp" }), decodeEcp],
    ["coset", () => configOf({ ...SMALL, scheme: "coset" }), decodeCoset],
  ])("of %s agree with another decoder, and leave stuck cells alone", (_, config, decode) => {
    const { line_encode, line_write, line_decode, warnings } = vectorsOf(config());
    const stored = line_write.filter(({ stored }) => stored);
    for (const { cells, data } of [...line_encode, ...stored, ...line_decode]) expect(decode(cells)).toBe(data);
    for (const { old, stuck, cells } of line_write) expect((old ^ cells) & stuck).toBe(0n);
    expect([warnings, stored.some(({ programs }) => programs > 1), stored.length < 120]).toEqual([[], true, true]);
  });

  test("of secded show corrections and damage", () => {
    const { line_decode } = vectorsOf(configOf({ ...SMALL, scheme: "secded" }));
    expect(new Set(line_decode.map(({ corrected, damaged }) => `${corrected}${damaged}`))).toEqual(
      new Set(["00", "10", "01"]),
    );
  });

  const wrapping = (wrap) =>
    defineScheme({
      name: "mine",
      create(context) {
        const scheme = complement.create(context, { tries: 3 });
        return Object.assign(scheme, wrap(scheme.read.bind(scheme), scheme.write.bind(scheme)));
      },
    });

  test.each([
    ["goes to other lines too", (_, write) => ({ write: (page, line, from) => write(page, line ^ 1, from) })],
    ["do not give its data back", (read) => ({ read: (page, line, into) => read(page, line, into.slice()) })],
  ])("are left out with the reason: %s", (reason, wrap) => {
    expect(vectorsOf(configWith(wrapping(wrap)))).toEqual({ warnings: [expect.stringContaining(reason)] });
  });
});
