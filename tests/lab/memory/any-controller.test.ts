import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import { LEVELERS } from "../../../firmware/catalog.js";
import { createMemory } from "../../../lab/index.js";
import { drawSettings } from "../../../lab/studies/stress/draw-settings.js";
import { drawHardware } from "../../support/checked-runs.js";
import { scratch } from "../../support/cli.js";
import { drawRequests, endsOf, HOSTS, playOn, runTrace, watch, writeTrace } from "../../support/hosts.js";

const { folder } = scratch();
const FIRST = Number(process.env.FIRST_SEED ?? 0);
const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 40) }, (_, index) => FIRST + index);
const REQUESTS = 200;

function drawCase(seed) {
  const random = new Random(seed);
  const drawn = drawSettings(random, REQUESTS, { highestAddress: 8192, pageSizes: [128, 512], hasOwnStages: true });
  const scheme = random.chance(0.2) ? "none" : drawn.scheme;
  const leveler = random.pick(Object.keys(LEVELERS));
  const settings = {
    ...drawn,
    ...drawHardware(random),
    repram: { ...drawn.repram, whenParityFull: "spill" },
    sparing: leveler === "start-gap" ? "ps" : drawn.sparing,
    aged: scheme.startsWith("repram") ? random.pick(["fresh", "stress"]) : "fresh",
    "cells.meanEndurance": scheme === "none" ? 1e8 : random.pick([1e8, 1e8, 20]),
    seed,
    scheme,
    leveler,
  };
  const cut = () => ({
    at: random.below(REQUESTS),
    fault: "power-cut",
    tear: random.below(9),
    ...(random.chance(0.7) ? { afterCycles: random.below(5000) } : { afterCalls: random.below(9) }),
  });
  const scenario = scheme !== "none" && random.chance(0.35) ? { faults: Array.from({ length: 5 }, cut) } : undefined;
  const load = { count: REQUESTS, span: 8192, gap: random.pick([30, 300, 3000]), hasData: random.chance(0.5) };
  return { random, settings, scenario, requests: drawRequests(seed, load) };
}

test.each(SEEDS)("a host that slices time at random gets run's cycles, seed %i", async (seed) => {
  const { random, settings, scenario, requests } = drawCase(seed);
  const { ends, report } = await runTrace(writeTrace(join(folder, "trace.stl"), requests), settings, scenario);
  const { "every cycle": _, ...quick } = HOSTS;
  const memory = createMemory(settings, { scenario });
  const completions = playOn(memory, requests, (...given) => random.pick(Object.values(quick))(...given));
  expect(endsOf(completions)).toEqual(ends);
  expect(memory.finish().breakdown).toEqual(report.breakdown);
});

test.each(SEEDS)("run on the recording of a host that answers to latency gets its cycles, seed %i", async (seed) => {
  const { random, settings, scenario, requests } = drawCase(seed);
  // A host that gives up on a request may have started held writes, which no trace can tell.
  settings.pcm.rowBuffer.holdWrites = false;
  const record = join(folder, "recording.stl");
  const memory = createMemory(settings, { scenario, record });
  const host = watch(memory);
  const window = random.pick([1, 8, 100]);
  for (let id = 0; id < REQUESTS; ) {
    // It tries another request when one is refused, and is often late to try again.
    const request = { ...random.pick(requests), id, cycle: memory.now };
    if (memory.outstanding >= window) host.advanceUntilCompletion();
    else if (random.chance(0.05) ? host.enqueue(request) >= 0 : host.submit(request)) id++;
    else if (random.chance(0.3)) host.advanceUntilCompletion(memory.now + random.below(9000));
    else if (random.chance(0.5)) host.advanceTo(random.pick([memory.nextCycle, memory.now + random.below(200)]));
  }
  host.advanceTo(Infinity);
  memory.finish();
  const completions = host.completions.toSorted((one, other) => one.id - other.id);
  expect(endsOf(completions)).toEqual((await runTrace(record, settings, scenario)).ends);
});
