import { formatNumber } from "#dist/lab/base/units.js";
import type { RunResult } from "#dist/lab/engine/result.js";
import { runStudy } from "#dist/lab/studies/run/study.js";
import { configOf, realTrace, SPEC_TRACES, tracePath } from "../support.js";
import { mapInTurn, printTable } from "./markdown.js";

const TRACES = SPEC_TRACES.filter((name) => realTrace(`memory/${name}.gz`));

const run = (name: string, settings: object) =>
  runStudy(configOf({ preset: "repram", ...settings }), { traces: [tracePath(`memory/${name}.gz`)], baseline: true });
const percent = (value: number) => `${formatNumber(value, 1)}%`;
const slowdown = ({ overhead }: RunResult) => (overhead ? percent(overhead.slowdownPercent) : "worn out");

const CACHE = { "caches.llc.enabled": true };
const HELD = { "pcm.writeHoldNs": 200 };
const COLD = { "repram.agedParity": "cold" };

/** A row for each set of settings, by its label, and a column for each trace. */
async function printSlowdowns(title: string, rows: Record<string, object>): Promise<void> {
  const cells = await mapInTurn(Object.entries(rows), async ([label, settings]) => [
    label,
    ...(await mapInTurn(TRACES, async (name) => slowdown(await run(name, { aged: "average", ...settings })))),
  ]);
  printTable([title, ...TRACES], cells);
}

await printSlowdowns("Slowdown, Dim-2, average", {
  "Cache, warm": CACHE,
  "Cache, cold": { ...CACHE, ...COLD },
  "No cache, warm": {},
  "No cache, cold": COLD,
  "Cache, warm, writes held": { ...CACHE, ...HELD },
  "No cache, warm, writes held": HELD,
  "Cache that is not flushed, warm": { ...CACHE, "caches.flushAtExit": false },
});

const starts = ["average", "stress"].flatMap((aged) => [1, 2].map((dim) => ({ aged, scheme: `repram-dim${dim}` })));
const startNames = starts.map(({ aged, scheme }) => `Dim-${scheme.at(-1)}, ${aged}`);
for (const [where, settings] of Object.entries({ "with the cache": CACHE, "with no cache": {} })) {
  const results = await mapInTurn(TRACES, (name) => mapInTurn(starts, (start) => run(name, { ...start, ...settings })));
  const byStart = (show: (result: RunResult) => string) =>
    TRACES.map((name, index) => [name, ...results[index].map(show)]);
  printTable([`Slowdown ${where}`, ...startNames], byStart(slowdown));
  printTable(
    [`Misses ${where}`, ...startNames],
    byStart(({ mappingCache }) => percent(100 * mappingCache.missRate)),
  );
}

const VARIANTS = {
  "The paper's way": {},
  "`exact` filter": { "repram.filter.kind": "exact" },
  "`on-fault` reads": { "repram.groupReads": "on-fault" },
  "Read buffer of 1,024 lines": { "repram.readBuffer.lines": 1024 },
  "Mapping cache that holds every page": { "repram.mappingCache.entries": 32_768 },
  "Parity buffer of 4 MiB": { "repram.parityBuffer": "4MiB" },
  "Parity buffer of 128 MiB": { "repram.parityBuffer": "128MiB" },
  "Writes of 50 ns": { "pcm.writeNs": 50 },
  "Fresh device": { aged: "fresh" },
};
const variants = await mapInTurn(Object.entries(VARIANTS), async ([label, settings]) => {
  const row = await mapInTurn(TRACES, (name) => run(name, { aged: "average", ...settings }));
  const exposure = row.reduce((sum, result) => sum + result.exposure.uncheckedShare, 0) / row.length;
  return [label, ...row.map(slowdown), percent(100 * exposure)];
});
printTable(["Slowdown, Dim-2, average", ...TRACES, "Mean exposure"], variants);

const byLine = (spillCycles?: number) => ({ "repram.parityByLine": { enabled: true, spillCycles } });
const KEEPERS = {
  "By page": {},
  "By line, 96,000 cycles": byLine(96_000),
  "By line, 30,000 cycles": byLine(30_000),
  "By line, 1,500 cycles": byLine(1500),
};
const withEach = (settings: object) =>
  Object.fromEntries(Object.entries(KEEPERS).map(([label, keeper]) => [label, { ...keeper, ...settings }]));
await printSlowdowns("Warm, 16 MiB", {
  "By page": {},
  "By line": byLine(),
  "By line, with the cache": { ...byLine(), ...CACHE },
  "By line, `stress`": { ...byLine(), aged: "stress" },
});
await printSlowdowns("Warm, 1 MiB", withEach({ "repram.parityBuffer": "1MiB" }));
await printSlowdowns("Cold, 16 MiB", withEach(COLD));
