import assert from "node:assert";
import { AssociativeTable, Cause, Decoded, defineLineCode, defineScheme, RemapTable, Status } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import { conformanceChecks } from "../../../lab/conformance.js";
import { createSystem } from "../../../lab/index.js";
import { levelerWith } from "../../support/own-stages.js";
import partitionInvert from "../../support/partition-invert.js";

const checkOf = (stage) => conformanceChecks(stage).find(({ name }) => name === "keeps its state in the arena").run;

/** A leveler that calls what `make` returns before each write. */
const beforeWrite = (make) =>
  levelerWith((context, frames) => {
    const act = make(context);
    return {
      write(page, line, from) {
        act(page);
        return frames.write(page, line, from);
      },
    };
  });

/** A scheme that calls what `make` returns only when a page fails. */
const onFailure = (make) =>
  defineScheme({
    name: "mine",
    create(context) {
      const scheme = partitionInvert.create(context, {});
      const [write, act] = [scheme.write.bind(scheme), make(scheme)];
      scheme.write = (page, line, from) => {
        const status = write(page, line, from);
        if (status !== Status.ok) act(page);
        return status;
      };
      return scheme;
    },
  });

let writesInModule = 0;
const countInModule = () => writesInModule++;

class Tally {
  static writes = 0;
  #writes = 0;
  #pages = new Set();
  count() {
    return this.#writes++;
  }
  note(page) {
    this.#pages.add(page);
  }
}

describe("state outside the arena is found in", () => {
  test.each([
    [
      "a field's map that grows only once cells die",
      onFailure((scheme) => {
        scheme.failed = new Map();
        return (page) => scheme.failed.set(page, 1);
      }),
      "this.failed",
    ],
    [
      "a closure's map that grows only once cells die",
      onFailure(() => {
        const failed = new Map();
        return (page) => failed.set(page, undefined);
      }),
      "the variable failed",
    ],
    [
      "a stage that keeps the ports in its fields",
      levelerWith(({ pcm, sram }, frames) => ({
        pcm,
        sram,
        pages: new Map(),
        write(page, line, from) {
          this.pages.set(page, line);
          return frames.write(page, line, from);
        },
      })),
      "this.pages",
    ],
    [
      "a record that one read of each page fills",
      levelerWith((_, frames) => ({
        wasRead: {},
        read(page, line, into) {
          this.wasRead[page] = true;
          return frames.read(page, line, into);
        },
      })),
      "this.wasRead",
    ],
    [
      "a closure's number",
      beforeWrite(() => {
        let writes = 0;
        return () => writes++;
      }),
      "the variable writes",
    ],
    [
      "a list that is emptied again",
      beforeWrite(() => {
        const queue = [];
        return (page) => queue.push(page) && queue.pop();
      }),
      "the variable queue",
    ],
    [
      "a flag that is set only during a request",
      levelerWith((_, frames) => ({
        isBusy: false,
        write(page, line, from) {
          this.isBusy = true;
          const status = frames.write(page, line, from);
          this.isBusy = false;
          return status;
        },
      })),
      "this.isBusy",
    ],
    [
      "a buffer of its own",
      beforeWrite(() => {
        const view = new DataView(new ArrayBuffer(4));
        return (page) => view.setInt32(0, page + 1);
      }),
      "the variable view",
    ],
    [
      "a line code",
      defineLineCode({
        name: "mine",
        create() {
          const sums = new Set();
          return { encode: (cells) => void sums.add(cells[0]), decode: () => Decoded.unchecked };
        },
      }),
      "the variable sums",
    ],
    ["a module's variable", beforeWrite(() => () => countInModule()), "the variable writesInModule"],
    ["a static field", beforeWrite(() => () => Tally.writes++), "Tally.writes"],
    ["a private field", beforeWrite(() => Tally.prototype.count.bind(new Tally())), ".#writes"],
    ["a private field's set", beforeWrite(() => Tally.prototype.note.bind(new Tally())), ".#pages"],
    ["a global", beforeWrite(() => (page) => Object.assign(globalThis, { lastPage: page })), "the variable lastPage"],
    [
      "a register that was not claimed",
      beforeWrite(({ sram }) => {
        const registers = sram.registers("mine", {});
        return (page) => Object.assign(registers, { page });
      }),
      '"page" among the registers "mine"',
    ],
    [
      "a map among the registers",
      levelerWith(({ sram }) => sram.registers("mine", { map: new Map() }) && {}),
      '"map" among the registers',
    ],
    [
      "a constant table",
      levelerWith(({ sram }) => {
        const table = sram.constants("keys", new Uint8Array(4));
        return { boot: () => table.fill(1) };
      }),
      'changes the constant table "keys"',
    ],
  ])("%s", (_, stage, message) => expect(checkOf(stage)).toThrow(message));

  test("a collection, which is left as it was", () => {
    const pages = new WeakMap();
    expect(checkOf(beforeWrite(() => () => pages.set({}, 1)))).toThrow("the variable pages");
    expect(Reflect.ownKeys(pages)).toEqual([]);
  });
});

test("there is no alarm at closures over the HAL, the building blocks, fixed tables or Node's own modules", () => {
  const costs = new Map([[0, [1, 2]]]);
  const stage = beforeWrite((context) => {
    const { clock, monitor } = { ...context };
    const spend = clock.spend.bind(clock);
    const tags = new AssociativeTable(context, "tags", 2, 1000);
    const map = new RemapTable(context, "map", 1, 1, Cause.leveling);
    const [counter, state] = [monitor.counter("writes"), monitor.pageState("written")];
    return (page) => {
      assert.strictEqual(map.get(0), 0);
      if (tags.find(page) < 0) tags.assign(tags.oldest, page);
      spend(Cause.leveling, costs.get(0)[1]);
      counter.add(1);
      state.enter(page);
    };
  });
  expect(checkOf(stage)).not.toThrow();
});

test.each([
  [({ sram }) => sram.constants("t", [1, 2]), 'constant table "t" must be a typed array'],
  [({ sram }) => sram.constants("t", new Float64Array(1)), "of 8, 16 or 32-bit integers"],
  [({ sram }) => sram.constants("t"), "must be a typed array"],
  [({ sram }) => sram.constants("t", sram.words("w", 2).subarray(1)), "is a block of the arena"],
  [({ sram }) => sram.constants("t", new Int8Array(1), 8), "needs a shape such as"],
  [({ sram }) => sram.constants("t", new Int8Array(1), { entries: 1, fields: { a: 9 } }), "its shape needs 2"],
  [({ sram }) => ({ boot: () => sram.constants("t", new Int8Array(1)) }), "claimed after boot"],
])("a constant table that cannot be is refused (%#)", (change, message) => {
  expect(() => createSystem({ capacity: "64KiB" }, { stages: [levelerWith(change)] })).toThrow(message);
});
