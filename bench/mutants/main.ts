// Usage: npm run mutants [-- --mutants N --skip N --runs N --together N --only REGEXP --cache DIR --quick --verbose].
// Plants bugs in the firmware, and exits with 1 if the default campaign catches too few. See docs/stress.md.
import { mkdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { parse } from "yaml";
import type { Campaign } from "#dist/lab/studies/stress/campaign.js";
import { report } from "../support.js";
import { buildWithMutants, hashOf, type Switches } from "./build.js";
import { FULL_TANK, Hunt } from "./hunt.js";
import { Progress } from "./progress.js";

const CACHE = resolve(import.meta.dirname, "../../node_modules/.cache/chalco-mutants");

const { values: flags } = parseArgs({
  options: {
    mutants: { type: "string", default: "500" },
    skip: { type: "string", default: "0" },
    runs: { type: "string" },
    together: { type: "string", default: "12" },
    only: { type: "string", default: "" },
    cache: { type: "string", default: CACHE },
    quick: { type: "boolean", default: false },
    verbose: { type: "boolean", default: false },
  },
});

function countOf(flag: "mutants" | "skip" | "runs" | "together", least = 1): number {
  if (/^\d+$/.test(flags[flag] ?? "") && Number(flags[flag]) >= least) return Number(flags[flag]);
  console.error(`--${flag} must be a whole number from ${least}`);
  process.exit(2);
}

mkdirSync(flags.cache, { recursive: true });
const bundle = resolve(flags.cache, "campaign.mjs");
const sample = { count: countOf("mutants"), skip: countOf("skip", 0), filter: new RegExp(flags.only) };
const { names, allNames } = await buildWithMutants(bundle, sample);
const switches: Switches = {
  isOn: new Uint8Array(names.length),
  reached: new Uint8Array(names.length),
  fuel: Int32Array.of(FULL_TANK),
};
Object.assign(globalThis, { mutants: switches });
const campaign: Campaign = new (await import(pathToFileURL(bundle).href)).Campaign([], undefined);
const runsAtLoad = switches.reached.slice();
const runs = flags.runs === undefined ? campaign.given.stress.runs : countOf("runs");

const harmless: Record<string, string[]> = parse(readFileSync(join(import.meta.dirname, "harmless.yaml"), "utf8"));
const labels = Object.entries(harmless).flatMap(([reason, starts]) => starts.map((start) => ({ reason, start })));
/** The second such change in a function ends in " #2", and may mean something else than the first. */
const covers = (start: string, name: string): boolean => name.startsWith(start) && !name.startsWith(`${start} #`);
const reasons = names.map((name) => labels.find(({ start }) => covers(start, name))?.reason);

const together = countOf("together");
const savedAt = join(flags.cache, `${hashOf(`${readFileSync(bundle)} ${runs} ${together}`).slice(0, 16)}.json`);
const seeds = Array.from({ length: runs }, (_, run) => campaign.seedOf(run));
const progress = new Progress(savedAt, new Hunt(campaign, switches), seeds, names.length);
const all = [...names.keys()];
progress.tryAll(all, together);
// Mutants that share a run can hide each other, so none counts as missed until it has had every run to itself.
if (!flags.quick)
  progress.tryAll(
    all.filter((id) => !reasons[id]),
    1,
  );

const mutants = names
  .map((name, id) => ({
    name,
    catchNote: progress.tries[id].catchNote,
    isReached: progress.runs.some(({ reached }) => reached.includes(id)),
    isAtLoad: runsAtLoad[id] === 1,
    label: reasons[id],
  }))
  .sort((one, other) => (one.name < other.name ? -1 : 1));
const caught = mutants.filter(({ catchNote }) => catchNote);
// A switch cannot act on a table that was made when its module was loaded.
const untried = mutants.filter(({ isAtLoad, isReached }) => isAtLoad && !isReached);
const survivors = mutants.filter((mutant) => !mutant.catchNote && !untried.includes(mutant));
const missed = survivors.filter(({ label }) => !label);

function list(title: string, lines: readonly string[]): void {
  if (lines.length > 0) console.log(`${title}:\n${lines.map((line) => `  ${line}\n`).join("")}`);
}

if (flags.verbose) {
  list(
    "Caught",
    caught.map(({ name, catchNote }) => `${name}\n      ${catchNote}`),
  );
  list(
    "Labelled harmless",
    survivors.filter(({ label }) => label).map(({ name, label }) => `${name}\n      ${label}`),
  );
}
list(
  "Missed, or not yet labelled in harmless.yaml",
  missed.map(({ name, isReached }) => `${name}${isReached ? "" : " (never reached)"}`),
);
list(
  "Labels that name no mutant",
  labels.map(({ start }) => start).filter((start) => !allNames.some((name) => name.startsWith(start))),
);
report(`mutants planted, of ${allNames.length}`, names.length, "");
report("  in code that runs only at load, and not tried", untried.length, "");
report(`  caught in ${runs} runs`, caught.length, "");
report("  survivors that are model-labelled as harmless", survivors.length - missed.length, "");
report("  missed", missed.length, "");
report("caught, of those that can do harm", (100 * caught.length) / (caught.length + missed.length), "%", {
  atLeast: 90,
});
