import { expect, test } from "vitest";
import { Trial } from "../../../../lab/studies/stress/trial.js";
import { configOf } from "../../../support/bench.js";

/** The lines whose wrong data would pass, found by showing the shadow some. */
function excusedAfter(settings, steps) {
  const trial = new Trial(configOf({ capacity: "2KiB", "pcm.pageSize": 256, leveler: "none", ...settings }));
  for (const step of steps) expect(trial.take(step)).toBe(true);
  const wrongData = new Int32Array(16).fill(7);
  return [...Array(trial.shadow.lines).keys()].filter((line) => {
    try {
      trial.shadow.check(line, 0, wrongData);
      return true;
    } catch {
      return false;
    }
  });
}

const write = (line, data = 1) => ({ write: 64 * line, data });
const onLine5 = (fault) => ({ fault, address: 64 * 5, ...(fault.endsWith("flip") && { bit: 0 }) });

test("a flipped read excuses its own line, until that is rewritten", () => {
  const steps = [write(5), onLine5("read-flip"), { read: 64 * 5 }];
  expect(excusedAfter({ scheme: "ecp" }, steps)).toEqual([5]);
  expect(excusedAfter({ scheme: "ecp" }, [...steps, write(5, 2)])).toEqual([]);
});

test("a flip in a page's move excuses what the move copies from then on", () => {
  const steps = [onLine5("read-flip"), { fault: "dead-line", address: 64 * 7 }, write(7)];
  expect(excusedAfter({ scheme: "fail-stop" }, steps)).toEqual([5, 6, 7]);
});

test("with no verify, a dead line excuses whatever lives in it, and a lost write its own line", () => {
  expect(excusedAfter({ scheme: "none" }, [onLine5("dead-line"), write(5), write(6)])).toEqual([5]);
  expect(excusedAfter({ scheme: "none" }, [{ fault: "failed-write", skip: 1 }, write(5), write(6)])).toEqual([6]);
});

test("under on-fault reads a flip excuses one line of each member of its group, through writes", () => {
  const settings = { aged: "stress", "repram.groupReads": "on-fault" };
  const excused = excusedAfter(settings, [onLine5("flip")]);
  const rewritten = excusedAfter(settings, [onLine5("flip"), ...excused.map((line) => write(line))]);
  expect(rewritten).toContain(5);
  expect(excused).toContain(5);
  expect([2, 3]).toContain(excused.length);
  expect(excused.filter((line) => line % 4 !== 1)).toEqual([]);
});
