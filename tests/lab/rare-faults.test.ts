import { expect, test } from "vitest";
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
