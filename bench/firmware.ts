import { GCProfiler, getHeapStatistics } from "node:v8";
import { measure } from "mitata";
import { LINE_WORDS } from "#dist/firmware/stage.js";
import { Rig } from "#dist/lab/rig/rig.js";
import { configOf, report } from "./support.js";

const PAGES = 2048;
const REQUESTS = 300_000;

/** Heap bytes allocated by `work`, those that were collected meanwhile included. */
function bytesAllocatedBy(work: () => void): number {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  work();
  const after = getHeapStatistics().used_heap_size;
  const collected = profiler
    .stop()
    .statistics.map(
      ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
    );
  return collected.reduce((sum, bytes) => sum + bytes, after - before);
}

/** Reads and writes over twice the pages that a mapping cache holds, with time standing still. */
function requestsOn(settings: object): () => void {
  const rig = new Rig(configOf({ capacity: PAGES * 4096, "repram.parityBuffer": "8MiB", ...settings }), {
    untimed: true,
  });
  const data = new Int32Array(LINE_WORDS);
  return () => {
    for (let request = 0; request < REQUESTS; request++) {
      const page = (Math.imul(request, 0x9e3779b9) >>> 8) % PAGES;
      if (request % 3 < 2) {
        rig.read(page, request & 7, data, 0);
      } else {
        data[request & 15] = request;
        rig.write(page, request & 7, data, 0);
      }
    }
  };
}

export async function firmware() {
  // Shows that the measurement can see allocation: the smallest object, once a request.
  const kept: object[] = [];
  const control = () => {
    for (let request = 0; request < REQUESTS; request++) kept[request & 7] = { request };
  };
  report("control: one small object a request", bytesAllocatedBy(control) / REQUESTS, "B/request", { atLeast: 16 });

  for (const [scheme, aged, leveler = "none"] of [
    ["repram-dim2", "fresh", "dsa"],
    ["repram-dim2", "fresh"],
    ["repram-dim2", "stress"],
    ["repram-dim1", "stress"],
    ["secded", "fresh"],
    ["fail-stop", "fresh"],
    ["none", "fresh"],
    ["none", "fresh", "segment-swap"],
    ["none", "fresh", "page-swap"],
    ["none", "fresh", "start-gap"],
  ]) {
    const requests = requestsOn({ scheme, aged, leveler });
    const { p50 } = await measure(requests, { min_samples: 5, max_samples: 5 });
    report(`${scheme}, ${aged}, leveler ${leveler}: firmware and cells`, p50 / REQUESTS, "ns/request");
    report(`${scheme}, ${aged}, leveler ${leveler}: allocation`, bytesAllocatedBy(requests) / REQUESTS, "B/request", {
      under: 1,
    });
  }
}
