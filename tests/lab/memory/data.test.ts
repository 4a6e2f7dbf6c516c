import { expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import { createMemory } from "../../../lab/index.js";
import { drawRequests, watch } from "../../support/hosts.js";

const SPAN = 2 ** 14;

function apply(shadow, { address, data, mask }) {
  for (let at = 0; at < data.length; at++) if (mask?.[at] !== 0) shadow[address + at] = data[at];
}

const overlap = (one, other) => one.address < other.address + other.length && other.address < one.address + one.length;

test.each([
  ["repram-dim2", "dsa", {}],
  ["repram-dim1", "start-gap", { aged: "stress", "pcm.writePausing": true, "pcm.forwarding": true }],
  ["ecp", "none", { "pcm.rowBuffer.enabled": true, "pcm.channels": 2 }],
  ["secded", "dsa", { "pcm.writeCancellation": true }],
])("%s, %s: reads agree with a plain array under stuck cells and power cuts", (scheme, leveler, more) => {
  const random = new Random(scheme.length);
  const memory = createMemory({ capacity: "256KiB", sparePages: 40, scheme, leveler, ...more }, { powerCuts: true });
  const host = watch(memory);
  const shadow = new Uint8Array(SPAN);
  const expected = new Map();
  const requests = drawRequests(scheme.length, { count: 2500, span: SPAN, gap: 900, longShare: 0.4, hasData: true });
  const unanswered = () => [...expected.keys()].filter((id) => !host.completions.some((each) => each.id === id));
  for (const drawn of requests) {
    const mask = drawn.write && random.chance(0.3) ? drawn.data.map(() => random.below(2)) : undefined;
    const request = { ...drawn, mask, cycle: Math.max(drawn.cycle, memory.now) };
    host.advanceTo(request.cycle);
    if (random.chance(0.02)) memory.cutPower(memory.now + random.below(3000), random.below(4));
    if (random.chance(0.005)) memory.inject({ fault: "power-cut", afterCalls: random.below(9), tear: 5 });
    if (random.chance(0.01))
      memory.inject({ fault: "stuck", address: request.address, bit: random.below(8), from: "next-write" });
    // A read that is made again after a cut may see a later write, so the host waits, as a core does.
    while (request.write && unanswered().some((id) => overlap(requests[id], request))) host.advanceUntilCompletion();
    while (!host.submit({ ...request, cycle: memory.now })) host.advanceUntilCompletion();
    if (request.write) apply(shadow, request);
    else expected.set(request.id, shadow.slice(request.address, request.address + request.length));
    for (const { id, status, data } of host.completions.splice(0)) {
      if (status !== "ok" || (data && Buffer.compare(data, expected.get(id)) !== 0)) expect.fail(`request ${id}`);
      expected.delete(id);
    }
  }
  host.advanceTo(Infinity);
  expect(Buffer.compare(memory.peek(0, SPAN).data, shadow)).toBe(0);
  const { faults, integrity, requests: counts } = memory.finish();
  expect([integrity.wrongReads, counts.completed]).toEqual([0, requests.length]);
  expect(faults.powerCuts).toBeGreaterThan(25);
});

test("a write that is made again does not undo a later one that has completed", () => {
  const memory = createMemory({ capacity: "64KiB", scheme: "none", leveler: "none" }, { powerCuts: true });
  const write = (id, address, length) =>
    memory.enqueue({ id, address, write: true, data: new Uint8Array(length).fill(id) });
  // These keep the bank of line 0 busy.
  for (const id of [1, 2, 3]) write(id, 1024 * id, 64);
  write(4, 0, 128);
  write(5, 64, 64);
  expect(memory.advanceTo(7000).map(({ id }) => id)).toEqual([1, 2, 5]);
  memory.cutPower();
  expect(memory.advanceTo(Infinity).map(({ id }) => id)).toEqual([3, 4]);
  expect([...memory.peek(63, 2).data]).toEqual([4, 5]);
});

test.each([4, 5])("nor does it if write %i has no data", (without) => {
  const memory = createMemory({ capacity: "64KiB", scheme: "none", leveler: "none" }, { powerCuts: true });
  const write = (id, address, length) =>
    memory.enqueue({
      id,
      address,
      length,
      write: true,
      ...(id !== without && { data: new Uint8Array(length).fill(id) }),
    });
  for (const id of [1, 2, 3]) write(id, 1024 * id, 64);
  write(4, 0, 128);
  write(5, 64, 64);
  expect(memory.advanceTo(7000).map(({ id }) => id)).toEqual([1, 2, 5]);
  const acknowledged = memory.peek(64, 64).data;
  memory.cutPower();
  expect(memory.advanceTo(Infinity).map(({ id }) => id)).toEqual([3, 4]);
  expect(memory.peek(64, 64).data).toEqual(acknowledged);
  expect(memory.finish().integrity.wrongReads).toBe(0);
});

test("the power may fail again while requests are being made again", () => {
  const again = { fault: "power-cut", table: "journal", afterCycles: 10 };
  const settings = { capacity: "64KiB", scheme: "secded", leveler: "none", "logic.requests": 1 };
  const memory = createMemory(settings, { powerCuts: true });
  for (let id = 0; id < 8; id++)
    memory.enqueue({ id, address: 64 * id, write: true, data: new Uint8Array(64).fill(id) });
  memory.cutPower();
  memory.inject(again);
  expect(memory.advanceTo(Infinity)).toHaveLength(8);
  expect(memory.peek(7 * 64, 1).data[0]).toBe(7);
  expect(memory.finish()).toMatchObject({ requests: { writes: 8, completed: 8 }, faults: { powerCuts: 2 } });
});

test("a device that wears out keeps every byte that it has acknowledged", () => {
  const memory = createMemory({ capacity: "16KiB", scheme: "ecp", "cells.meanEndurance": 30 });
  const random = new Random(1);
  const shadow = new Uint8Array(SPAN);
  const sent = [];
  for (let isWorn = false; !isWorn; ) {
    const data = new Uint8Array(64).map(() => random.word());
    sent.push({ id: sent.length, address: 64 * random.below(SPAN / 64), write: true, data });
    memory.enqueue(sent.at(-1));
    if (memory.outstanding < 32) continue;
    const completions = memory.advanceTo(Infinity).sort((one, other) => one.id - other.id);
    for (const { id, status } of completions) if (status === "ok") apply(shadow, sent[id]);
    const refused = completions.find(({ status }) => status === "read-only");
    isWorn = refused !== undefined;
    // The write that met the end may have landed.
    const { address, data: offered } = sent[refused?.id ?? 0];
    if (isWorn && Buffer.compare(memory.peek(address, 64).data, offered) === 0) shadow.set(offered, address);
  }
  memory.enqueue({ id: 0, address: 0, length: SPAN });
  expect(Buffer.compare(memory.advanceTo(Infinity)[0].data, shadow)).toBe(0);
});
