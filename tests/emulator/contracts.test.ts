import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CellArray } from "../../emulator/cells/cell-array.js";
import { Emulator } from "../../emulator/emulator.js";
import { PowerCut } from "../../emulator/power.js";
import { Part } from "../../hal/pcm.js";
import { configOf } from "../support/bench.js";

function devices() {
  const cells = new CellArray(configOf().cells, { pages: 4, linesPerPage: 2 }, 1);
  const emulator = new Emulator({ geometry: { pages: 4, linesPerPage: 2 }, sramBytes: 100 }, cells);
  const boot = () => emulator.powerOn((hal) => ({ ...hal, region: hal.dram.claim("table", 64) }));
  return { emulator, boot, ...boot() };
}

const cells = (word = 0) => new Int32Array(18).fill(word);

test.each([
  ["a page past the end", ({ pcm }) => pcm.read(4, 0, cells(), 0, 0), "no line 0 of page 4"],
  ["a negative line", ({ pcm }) => pcm.program(0, -1, cells(), Part.both, 0, 0), "no line -1"],
  ["a short buffer", ({ pcm }) => pcm.readBack(0, 0, new Int32Array(16), 0), "18 words, not 16"],
  ["a read past its region", ({ dram, region }) => dram.read(region, 60, cells(), 5, 0, 0), '"table" has 64 words'],
  ["a long transfer", ({ dram, region }) => dram.write(region, 0, new Int32Array(40), 33, 0, 0), "1 to 32 fit"],
  ["an unclaimed region", ({ dram }) => dram.write(7, 0, cells(), 1, 0, 0), "never claimed"],
  ["a block past its region", ({ store, region }) => store.save(0, region, 2, 0, 0), '"table" has 64 words'],
  ["a slot past the end", ({ store, region }) => store.load(4, region, 0, 0, 0), "no slot 4"],
  ["SRAM claimed late", ({ sram }) => sram.words("late", 1), '"late" was claimed after boot'],
  ["DRAM claimed late", ({ dram }) => dram.claim("late", 1), '"late" was claimed after boot'],
  ["SRAM overdrawn", ({ emulator }) => emulator.powerOn((hal) => hal.sram.words("big", 26)), '"big" needs 104 bytes'],
])("the emulator stops at %s", (_, misuse, message) => {
  expect(() => misuse(devices())).toThrow(message);
});

describe("a power cut", () => {
  test("keeps the DRAM writes that came before it, and none of the one it falls on", () => {
    const { emulator, dram, region, boot } = devices();
    emulator.power.cutAfter(1);
    dram.write(region, 0, cells(1), 2, 0, 0);
    expect(() => dram.write(region, 2, cells(2), 2, 0, 0)).toThrow(PowerCut);
    const found = new Int32Array(4);
    dram.read(boot().region, 0, found, 4, 0, 0);
    expect([...found]).toEqual([1, 1, 0, 0]);
  });

  test("leaves a line write as a mix of old and new cells", () => {
    const { emulator, pcm } = devices();
    pcm.program(0, 0, cells(0x00ff00ff), Part.both, 0, 0);
    emulator.power.cutAfter(0, 99);
    expect(() => pcm.program(0, 0, cells(0x0000ffff), Part.data, 0, 0)).toThrow(PowerCut);
    const torn = cells();
    pcm.read(0, 0, torn, 0, 0);
    expect(torn.map((word) => word & 0xff0000ff)).toEqual(cells(0xff));
    expect(new Set(torn.slice(0, 16)).size).toBeGreaterThan(8);
    expect([...torn.slice(16)]).toEqual([0x00ff00ff, 0x00ff00ff]);
  });
});

test("the backing store returns what was saved last, and zeros for a slot that never was", () => {
  const { dram, store, region } = devices();
  const fill = (value, offset, words) => dram.write(region, offset, new Int32Array(words).fill(value), words, 0, 0);
  fill(9, 0, 32);
  store.save(1, region, 0, 0, 0);
  fill(0, 0, 16);
  store.save(1, region, 0, 0, 0);
  fill(5, 0, 32);
  fill(5, 32, 32);
  store.load(1, region, 1, 0, 0);
  store.load(2, region, 0, 0, 0);
  expect(dram.contents("table")).toEqual(new Int32Array(64).fill(9, 48));
});

test("the backing store agrees with a shadow copy, and forgets an inspection", () => {
  const step = fc.record({
    kind: fc.constantFrom("write", "save", "load"),
    slot: fc.nat(3),
    block: fc.nat(1),
    offset: fc.nat(44),
    words: fc.integer({ min: 1, max: 20 }),
    value: fc.nat(2),
    isInspection: fc.boolean(),
  });
  const property = fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
    const { emulator, dram, store, region } = devices();
    const table = new Int32Array(64);
    const slots = Array.from({ length: 4 }, () => new Int32Array(32));
    for (const { kind, slot, block, offset, words, value, isInspection } of steps) {
      const act = () =>
        kind === "write"
          ? dram.write(region, offset, new Int32Array(20).fill(value), words, 0, 0)
          : store[kind](slot, region, block, 0, 0);
      if (isInspection) {
        emulator.inspect(act);
      } else {
        act();
        if (kind === "write") table.fill(value, offset, offset + words);
        if (kind === "save") slots[slot] = table.slice(32 * block, 32 * block + 32);
        if (kind === "load") table.set(slots[slot], 32 * block);
      }
      expect(`${dram.contents("table")} ${store.contents(slot)}`).toBe(`${table} ${slots[slot]}`);
    }
  });
  fc.assert(property, { seed: 1 });
});
