import { describe, expect, test } from "vitest";
import { Random } from "../../emulator/random.js";
import * as library from "../../lab/index.js";

const { createSystem, InputError } = library;

test.each([
  ["none", "fresh"],
  ["fail-stop", "fresh"],
  ["secded", "fresh"],
  ["repram-dim1", "stress"],
  ["repram-dim2", "average"],
])("%s, %s: bytes at any length and alignment agree with a plain array", (scheme, aged) => {
  const system = createSystem({ capacity: "128KiB", scheme, aged });
  const shadow = new Uint8Array(128 * 1024);
  const random = new Random(1);
  for (let step = 0; step < 600; step++) {
    const length = random.below(step % 20 ? 200 : 9000);
    const address = random.below(shadow.length - length + 1);
    if (step % 2) {
      const bytes = new Uint8Array(length).map(() => random.word());
      expect(system.write(address, bytes).status).toBe("ok");
      shadow.set(bytes, address);
    } else {
      expect(Buffer.compare(system.read(address, length).data, shadow.subarray(address, address + length))).toBe(0);
    }
    if (step % 100 === 0) system.powerCycle();
  }
  expect(Buffer.compare(system.read(0, shadow.length).data, shadow)).toBe(0);
});

test("cycles run from the call until its work is done", () => {
  const system = createSystem({ scheme: "none", leveler: "none" });
  expect(system.read(0, 64)).toEqual({ status: "ok", cycles: 165, data: new Uint8Array(64) });
  expect(system.read(60, 8).cycles).toBe(165 + 15);
  expect(system.write(0, new Uint8Array(64)).cycles).toBe(3015);
  expect(system.write(1, new Uint8Array(1)).cycles).toBe(165 + 3015);
});

describe("faults through the library", () => {
  const settings = { capacity: "64KiB", scheme: "secded" };

  test("a scenario counts calls as accesses", () => {
    const scenario = "version: 1\nfaults:\n  - { at: 2, fault: flip, address: 0x41, bit: [0, 1] }\n";
    const system = createSystem(settings, { scenario });
    expect([0, 1, 2].map(() => system.read(64, 1).status)).toEqual(["ok", "ok", "uncorrectable"]);
    expect(system.write(70, Uint8Array.of(1)).status).toBe("uncorrectable");
  });

  test("a bit is stuck where its address is now, after a leveler has moved it", () => {
    const system = createSystem({ ...settings, scheme: "none", "leveling.dsa.threshold": 2 });
    for (let write = 0; write < 3; write++) system.write(64, new Uint8Array(64));
    system.inject({ fault: "stuck", address: 65, bit: 3, value: 1 });
    expect([...system.read(64, 3).data]).toEqual([0, 8, 0]);
  });

  test("a power cut ends the call, and a torn line is then old or new", () => {
    const system = createSystem(settings);
    system.inject({ fault: "power-cut", afterCalls: 1, tear: 5, recoveryCuts: [3] });
    expect(system.write(0, new Uint8Array(64).fill(255)).status).toBe("power-cut");
    expect(system.read(0, 64).data).toEqual(new Uint8Array(64).fill(255));
  });

  test("each waiting flip counts every read", () => {
    const system = createSystem({ ...settings, scheme: "none" });
    for (const bit of [0, 1]) system.inject({ fault: "read-flip", bit, skip: bit });
    expect([0, 1, 2].map(() => system.read(0, 1).data[0])).toEqual([1, 2, 0]);
  });

  test("a bad fault or option is refused", () => {
    expect(() => createSystem(settings, { faults: [] })).toThrow('unknown option "faults"');
    expect(() => createSystem(settings).inject({ fault: "flip", address: 1e6, bit: 0 })).toThrow("past the capacity");
  });
});

test("addresses past 2^32 are distinct", () => {
  const { read, write } = createSystem({ capacity: "64GiB" });
  const addresses = [5, 2 ** 32 + 5, 2 ** 36 - 1];
  for (const [index, address] of addresses.entries()) write(address, Uint8Array.of(index + 1));
  expect(addresses.map((address) => read(address, 1).data[0])).toEqual([1, 2, 3]);
});

test("a worn-out device refuses writes, and each line of the refused one is old or new", () => {
  const system = createSystem({ capacity: "256KiB", scheme: "repram-dim1", cells: { meanEndurance: 100 } });
  const random = new Random(1);
  let old = new Uint8Array(300);
  let offered = old;
  while (system.write(100, offered).status === "ok") {
    old = offered;
    offered = old.map(() => random.word());
  }
  system.powerCycle();
  expect(system.write(50_000, old).status).toBe("read-only");
  const { status, data } = system.read(100, 300);
  expect(status).toBe("ok");
  for (let end = 28; end < 364; end += 64) {
    const line = (bytes) => bytes.slice(Math.max(end - 64, 0), end).join();
    expect([line(old), line(offered)]).toContain(line(data));
  }
});

test.each([
  [(system) => system.read(4090, 7), "reach past the capacity of 4 KiB"],
  [(system) => system.write(4096, Uint8Array.of(1)), "reach past the capacity"],
  [(system) => system.read(-1, 1), "address must be a whole number"],
  [(system) => system.read(0, 1.5), "length must be a whole number"],
  [(system) => system.write(0, "text"), "Uint8Array or a Buffer"],
  [() => createSystem({ sramSize: "64KiB" }), "raise sramSize"],
])("bad arguments are refused (%#)", (call, message) => {
  const system = createSystem({ capacity: 4096 });
  expect(() => call(system)).toThrow(InputError);
  expect(() => call(system)).toThrow(message);
});
