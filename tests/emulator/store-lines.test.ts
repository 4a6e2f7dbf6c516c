import { expect, test } from "vitest";
import { BlankCells } from "../../emulator/cells/cell-store.js";
import { Emulator } from "../../emulator/emulator.js";
import { Random } from "../../emulator/random.js";
import type { BackingStorePort } from "../../hal/backing-store.js";

/** Four slots of two lines, and a region of two pages. */
function devices() {
  const emulator = new Emulator({ geometry: { pages: 4, linesPerPage: 2 }, sramBytes: 100 }, new BlankCells());
  return { emulator, ...emulator.powerOn((hal) => ({ ...hal, region: hal.dram.claim("table", 64) })) };
}

test("transfers of lines and of pages, mixed, agree with plain arrays, and an inspection's are forgotten", () => {
  const { emulator, dram, store, region } = devices();
  const random = new Random(1);
  const step = (table: Int32Array, slots: Int32Array[]): void => {
    const [slot, line, offset, block] = [random.below(4), random.below(2), 16 * random.below(4), random.below(2)];
    const [ofSlot, ofTable] = [slots[slot].subarray(16 * line, 16 * line + 16), table.subarray(offset, offset + 16)];
    const page = table.subarray(32 * block, 32 * block + 32);
    const kind = random.pick(["write", "write", "save", "load", "saveLine", "loadLine"] as const);
    if (kind === "write") {
      dram.write(region, offset, ofTable.fill(random.below(2) * random.word()), 16, 0, 0);
    } else if (kind === "save" || kind === "load") {
      store[kind](slot, region, block, 0, 0);
      if (kind === "save") slots[slot].set(page);
      else page.set(slots[slot]);
    } else {
      store[kind](slot, line, region, offset, 0, 0);
      if (kind === "saveLine") ofSlot.set(ofTable);
      else ofTable.set(ofSlot);
    }
  };
  const table = new Int32Array(64);
  const slots = Array.from({ length: 4 }, () => new Int32Array(32));
  for (let turn = 0; turn < 600; turn++) {
    step(table, slots);
    emulator.inspect(() =>
      step(
        table.slice(),
        slots.map((slot) => slot.slice()),
      ),
    );
    const found = [emulator.dram.contents("table"), ...slots.map((_, slot) => emulator.store.contents(slot))];
    expect(found.join()).toBe([table, ...slots].join());
  }
});

test.each<[string, Parameters<BackingStorePort["loadLine"]>]>([
  ["no slot 4", [4, 0, 0, 0, 0, 0]],
  ["no line 2", [0, 2, 0, 0, 0, 0]],
  ["not at 8", [0, 0, 0, 8, 0, 0]],
  ["no 16 at offset 64", [0, 0, 0, 64, 0, 0]],
])("the emulator stops with %s", (message, call) => {
  expect(() => devices().store.loadLine(...call)).toThrow(message);
  expect(() => devices().store.saveLine(...call)).toThrow(message);
});
