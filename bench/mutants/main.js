// Usage: npm run mutants [-- --mutants N --skip N --runs N --together N --only REGEXP --cache DIR --verbose].
// Plants bugs in the firmware, and exits with 1 if the default campaign catches too few. See docs/stress.md.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { parse } from "yaml";
import { report } from "../support.js";
import { buildWithMutants, hashOf } from "./build.js";
import { FULL_TANK, Hunt } from "./hunt.js";

const CACHE = resolve(import.meta.dirname, "../../node_modules/.cache/chalco-mutants");

const { values: flags } = parseArgs({
  options: {
    mutants: { type: "string", default: "500" },
    skip: { type: "string", default: "0" },
    runs: { type: "string" },
    together: { type: "string", default: "12" },
    only: { type: "string", default: "" },
    cache: { type: "string", default: CACHE },
    verbose: { type: "boolean", default: false },
  },
});

function countOf(flag, least = 1) {
  if (/^\d+$/.test(flags[flag]) && Number(flags[flag]) >= least) return Number(flags[flag]);
  console.error(`--${flag} must be a whole number from ${least}`);
  process.exit(2);
}

mkdirSync(flags.cache, { recursive: true });
const bundle = resolve(flags.cache, "campaign.mjs");
const sample = { count: countOf("mutants"), skip: countOf("skip", 0), filter: new RegExp(flags.only) };
const { names, allNames } = await buildWithMutants(bundle, sample);
const switches = {
  isOn: new Uint8Array(names.length),
  reached: new Uint8Array(names.length),
  fuel: Int32Array.of(FULL_TANK),
};
globalThis.mutants = switches;
const campaign = new (await import(pathToFileURL(bundle))).Campaign([], undefined);
const runsAtLoad = switches.reached.slice();
const runs = flags.runs === undefined ? campaign.given.stress.runs : countOf("runs");

const hunt = new Hunt(campaign, switches, countOf("together"));
const savedAt = join(flags.cache, `${hashOf(`${readFileSync(bundle)} ${runs} ${flags.together}`).slice(0, 16)}.json`);
const progress = existsSync(savedAt)
  ? JSON.parse(readFileSync(savedAt, "utf8"))
  : {
      seedsLeft: hunt.cheapestFirst(Array.from({ length: runs }, (_, run) => campaign.seedOf(run))),
      mutants: names.map(() => ({})),
    };

while (progress.seedsLeft.length > 0) {
  const alive = [...names.keys()].filter((id) => !progress.mutants[id].catchNote);
  const left = progress.seedsLeft.length;
  if (left % 10 === 0) console.error(`${left} runs are left, and ${alive.length} mutants are alive`);
  const seed = progress.seedsLeft.shift();
  const { reached, caught } = hunt.trySeed(seed, alive);
  for (const id of reached) progress.mutants[id].isReached = true;
  for (const [id, failure] of caught) progress.mutants[id].catchNote = `seed ${seed}, ${failure}`;
  writeFileSync(`${savedAt}.part`, JSON.stringify(progress));
  renameSync(`${savedAt}.part`, savedAt);
}

const labels = Object.entries(parse(readFileSync(join(import.meta.dirname, "harmless.yaml"), "utf8"))).flatMap(
  ([reason, starts]) => starts.map((start) => ({ reason, start })),
);
const mutants = progress.mutants
  .map((found, id) => ({
    ...found,
    name: names[id],
    isAtLoad: runsAtLoad[id] === 1,
    label: labels.find(({ start }) => names[id].startsWith(start)),
  }))
  .sort((one, other) => (one.name < other.name ? -1 : 1));
const caught = mutants.filter(({ catchNote }) => catchNote);
// A switch cannot act on a table that was made when its module was loaded.
const untried = mutants.filter(({ isAtLoad, isReached }) => isAtLoad && !isReached);
const survivors = mutants.filter((mutant) => !mutant.catchNote && !untried.includes(mutant));
const missed = survivors.filter(({ label }) => !label);

function list(title, lines) {
  if (lines.length > 0) console.log(`${title}:\n${lines.map((line) => `  ${line}\n`).join("")}`);
}

if (flags.verbose) {
  list(
    "Caught",
    caught.map(({ name, catchNote }) => `${name}\n      ${catchNote}`),
  );
  list(
    "Labelled harmless",
    survivors.filter(({ label }) => label).map(({ name, label }) => `${name}\n      ${label.reason}`),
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
