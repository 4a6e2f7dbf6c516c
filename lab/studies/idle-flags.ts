import type { Config } from "../config/schema.js";
import type { TraceDescription } from "../traces/open.js";
import { spellingOf } from "./flags.js";

/** The parts of a result that show what a flag could act on. */
interface Outcome {
  readonly command?: string;
  readonly config?: Config;
  readonly traces?: readonly TraceDescription[];
  readonly warnings?: readonly string[];
  readonly trials?: number;
  readonly output?: { readonly format: string; readonly lastCycle?: number };
}

type Flags = Readonly<Record<string, unknown>>;

interface Facts extends Outcome {
  readonly config: Config;
  readonly files: readonly TraceDescription[];
  readonly flags: Flags;
}

/** Gives the reason why a flag has no effect, or false. */
type Rule = (facts: Facts) => string | false;

const NO_TRACE = "no trace was given";
const BINARY = /^(gem5$|champsim)/;

function needsTrace(holds: (trace: TraceDescription) => unknown = () => true, otherwise = ""): Rule {
  return ({ files }) => (files.length === 0 ? NO_TRACE : !files.some(holds) && otherwise);
}

/** The first reason that any of the rules gives. */
function anyOf(...rules: Rule[]): Rule {
  return (facts) => rules.map((rule) => rule(facts)).find(Boolean) ?? false;
}

const needsRequests: Rule = ({ command, files }) => command === "lifetime" && files.length === 0 && NO_TRACE;
const needsTimedTarget: Rule = ({ output }) =>
  output !== undefined && output.lastCycle === undefined && `${output.format} has no times`;
const needsKeptTimes = anyOf(needsTimedTarget, ({ flags }) => flags.times === false && "--no-times drops the times");
const needsPace = needsTrace(({ pacing }) => pacing !== "back-to-back", "the trace has no times");

const needsChance: Rule = ({ command, config, trials, output, flags }) => {
  if (command === "inspect" || command === "describe") return `${command} leaves nothing to chance`;
  if (command === "lifetime") return config.lifetime.method === "model" && "the model leaves nothing to chance";
  if (output) return output.format !== "nvmain" && `${output.format} has no data to draw`;
  // The charts of a page may take trials of their own.
  return command === "spares" && trials === 0 && (flags.html ?? flags.svg) === undefined && "there is a closed form";
};

const isText = ({ format }: TraceDescription): boolean => !BINARY.test(format);
const distributionOf = ({ command, config }: Facts): string =>
  config[command === "spares" ? "spares" : "cells"].distribution;
const needsDistribution =
  (names: string): Rule =>
  (facts) =>
    !names.includes(distributionOf(facts)) && `it is for --distribution ${names}`;

const RULES: Readonly<Record<string, Rule>> = {
  format: needsTrace(),
  columns: needsTrace(isText, "a binary trace has no columns"),
  addressBase: anyOf(
    needsTrace(isText, "a binary trace has no digits"),
    needsTrace(({ addressBase }) => addressBase, "0x or the format fixes the base of every address"),
  ),
  skipBadLines: needsTrace(),
  timeUnit: anyOf(
    needsTrace(({ timeUnit }) => timeUnit, "the trace has no times"),
    needsKeptTimes,
  ),
  timeKind: needsTrace((trace) => trace.timeUnit && isText(trace), "the trace has no times that could be relative"),
  byteOrder: needsTrace(({ hasData }) => hasData, "no data of the trace is used"),
  addresses: anyOf(
    needsRequests,
    ({ config }) =>
      config.os.model !== "none" && config.trace.addresses !== "virtual" && "under --os all addresses are virtual",
  ),
  device: needsRequests,
  caches: needsRequests,
  llc: needsRequests,
  leveler: (facts) => needsRequests(facts) && "with no trace, writes are spread evenly and no leveler runs",
  noTimes: anyOf(needsTimedTarget, needsPace),
  clockGhz: anyOf(
    needsKeptTimes,
    needsTrace(({ timeUnit }) => timeUnit && timeUnit !== "cycles", "the trace has no times in seconds"),
  ),
  seed: needsChance,
  aged: ({ command, config }) =>
    (command === "describe" || command === "vectors") &&
    config.aged.endsWith("%") &&
    "the hardware is the same at any share of its life",
  cov: anyOf(needsDistribution("normal"), ({ command }) => command === "wear" && "wear goes by the mean endurance"),
  trials: ({ trials }) => trials === 0 && "there is a closed form",
  // With no --high, it sets that too.
  low: (facts) => "high" in facts.flags && needsDistribution("normal, linear or bimodal")(facts),
  endurance: needsDistribution("normal or constant"),
};

/** A result's own warnings, and one for each flag that changed nothing, which is mostly a misunderstanding. */
export function warningsOf(result: object, flags: Flags): string[] {
  return [...((result as Outcome).warnings ?? []), ...idleFlagWarnings(flags, result)];
}

export function idleFlagWarnings(flags: Flags, outcome: Outcome): string[] {
  const { config, traces = [] } = outcome;
  if (!config) return [];
  const facts = { ...outcome, config, flags, files: traces.filter(({ format }) => format !== "built-in") };
  const given = [...Object.keys(flags), ...(flags.times === false ? ["noTimes"] : [])];
  return Object.entries(RULES).flatMap(([flag, rule]) => {
    const reason = given.includes(flag) && rule(facts);
    return reason ? [`${spellingOf(flag)} has no effect: ${reason}`] : [];
  });
}
