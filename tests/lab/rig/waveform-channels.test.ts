import { expect, test } from "vitest";
import { Waveform } from "../../../lab/rig/waveform/waveform.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { configOf } from "../../support/bench.js";

/** Keeps the changes of the banks' signals, and counts those that come after their cycle was called settled. */
class BankTimeline {
  window = { first: 0, last: Number.POSITIVE_INFINITY };
  risesBySignal = new Map();
  settled = 0;
  late = 0;

  signal(path) {
    return { path };
  }

  settleBefore(cycle) {
    this.settled = Math.max(this.settled, cycle);
  }

  join() {}

  add(cycle, [{ path }, change]) {
    if (!path.startsWith("banks")) return;
    if (cycle < this.settled) this.late++;
    if (change(0) === 1) this.risesBySignal.set(path, (this.risesBySignal.get(path) ?? 0) + 1);
  }
}

test.each([false, true])("a waveform has each channel's banks and each stretch; row buffers: %s", async (enabled) => {
  const timeline = new BankTimeline();
  const pcm = { channels: 2, banks: 2, writePausing: true, rowBuffer: { enabled } };
  const config = configOf({ capacity: "1MiB", leveler: "none", pcm, workload: { requests: 300 } });
  const { counters, requests } = await runStudy(config, { traces: [], waveform: new Waveform(timeline) });

  const writing = [...timeline.risesBySignal].filter(([path]) => path.endsWith(".writing"));
  const scopes = ["channel0.bank0", "channel0.bank1", "channel1.bank0", "channel1.bank1"];
  expect(writing.map(([path]) => path).sort()).toEqual(scopes.map((scope) => `banks.${scope}.writing`));
  expect(writing.reduce((sum, [, rises]) => sum + rises, 0)).toBe(requests.writes + counters["pcm.writePauses"]);
  expect([counters["pcm.writePauses"] > 20, timeline.late]).toEqual([true, 0]);
});
