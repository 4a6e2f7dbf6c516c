import { expect, test } from "vitest";
import { PageState } from "../../firmware/protection/repram/page-record.js";
import { replay } from "../../lab/studies/stress/trial.js";
import { configOf } from "../support/bench.js";

// Coincidences that a campaign meets once in thousands of runs, each brought about on purpose.

const device = (settings) => configOf({ capacity: "1KiB", "pcm.pageSize": 256, leveler: "none", ...settings });
const write = (line, data) => ({ write: 64 * line, data });
const upTo = (count) => [...Array(count).keys()];

test.each(upTo(24))("a page that fails counts only its faulty byte, though write %i of its rescue is lost", (skip) => {
  const { failure, tables } = replay(device({ scheme: "repram-dim2" }), [
    ...upTo(4).map((line) => write(line, 1 + line)),
    { fault: "stuck", page: 0, line: 1, bit: upTo(8) },
    { fault: "failed-write", skip },
    write(1, 9),
  ]);
  expect(failure).toBeUndefined();
  expect(tables.record(0).faults).toBe(1);
});

test("a failed page takes the reserve page that a broken spare has set free", () => {
  const deadByte = (page, byte) => ({ fault: "stuck", page, line: 0, bit: upTo(8).map((bit) => 8 * byte + bit) });
  // Page 0 takes the only reserve page. Page 1 needs the spare, which fails and becomes page 0's mirror copy.
  const { failure, isReadOnly, tables } = replay(device({ scheme: "drm", sparePages: 1, "repram.reservePages": 1 }), [
    ...[deadByte(0, 0), deadByte(1, 1), deadByte(4, 2)],
    ...[write(0, 1), write(4, 2), write(8, 3)],
  ]);
  expect([failure, isReadOnly]).toEqual([undefined, false]);
  expect([tables.members(0), tables.record(1).reserve]).toEqual([[0, 4], 5]);
});

test("coset keeps a page with one stuck cell, though Flip-N-Write inverts the word that a retry changes", () => {
  const config = device({ scheme: "coset", "cells.flipNWrite": true, sparePages: 1 });
  const retiredAt = upTo(128).filter((cell) => {
    const writes = upTo(10).map((turn) => write(0, 1 + 10 * cell + turn));
    const { failure, tables } = replay(config, [{ fault: "stuck", page: 0, line: 0, bit: 4 * cell }, ...writes]);
    return failure || tables.rig.emulator.monitor.count("protection.retiredPages") > 0;
  });
  expect(retiredAt).toEqual([]);
});

test("a flip in a group leaves alone the line that a member has held in the journal", () => {
  const full = { aged: "stress", sparePages: 0, "repram.reservePages": 0, capacity: "4KiB", seed: 1987 };
  const config = device({ ...full, scheme: "repram-dim2", "repram.agedParity": "cold", "repram.parityBuffer": 512 });
  const { tables } = replay(config, []);
  const [page, peer] = upTo(16)
    .filter((each) => tables.record(each).state === PageState.parity)
    .map((each) => tables.members(each))[0];
  const { failure, isReadOnly } = replay(config, [
    { fault: "dead-line", page, line: 0 },
    write(4 * page, 1),
    { fault: "flip", page: peer, line: 0, bit: [449, 452] },
    { read: 256 * peer },
    { read: 256 * page },
  ]);
  expect([failure, isReadOnly]).toEqual([undefined, true]);
});
