import type { Config } from "../config/schema.js";
import type { TraceDescription } from "../traces/open.js";
import { type SettingOptions, spellingOf } from "./setting-flags.js";

/** The parts of a result that show what a flag could act on. */
interface Outcome {
  readonly command?: string;
  readonly config?: Config;
  readonly traces?: readonly TraceDescription[];
  readonly warnings?: readonly string[];
  readonly trials?: number;
  readonly output?: { readonly lastCycle?: number };
}

type Facts = Outcome & { readonly config: Config; readonly files: readonly TraceDescription[] };

/** Gives the reason why a flag has no effect, or false. */
type Rule = (facts: Facts) => string | false;

const NO_TRACE = "no trace was given";
const BINARY = /^(gem5$|champsim)/;

function needsTrace(holds: (trace: TraceDescription) => unknown = () => true, otherwise = ""): Rule {
  return ({ files }) => (files.length === 0 ? NO_TRACE : !files.some(holds) && otherwise);
}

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
  addressBase: needsTrace(isText, "a binary trace has no digits"),
  skipBadLines: needsTrace(),
  timeUnit: needsTrace(({ timeUnit }) => timeUnit, "the trace has no times"),
  timeKind: needsTrace((trace) => trace.timeUnit && isText(trace), "the trace has no times that could be relative"),
  byteOrder: needsTrace(({ hasData }) => hasData, "no data of the trace is used"),
  addresses: ({ config }) =>
    config.os.model !== "none" && config.trace.addresses !== "virtual" && "under --os all addresses are virtual",
  clockGhz: ({ output }) => output?.lastCycle === undefined && "that format has no times",
  cov: needsDistribution("normal"),
  trials: ({ trials }) => trials === 0 && "there is a closed form",
  low: needsDistribution("normal, linear or bimodal"),
  endurance: needsDistribution("normal or constant"),
};

/** A result's own warnings, and one for each flag that changed nothing, which is mostly a misunderstanding. */
export function warningsOf(result: object, flags: SettingOptions): string[] {
  return [...((result as Outcome).warnings ?? []), ...idleFlagWarnings(flags, result)];
}

function idleFlagWarnings(flags: SettingOptions, outcome: Outcome): string[] {
  const { config, traces = [] } = outcome;
  if (!config || outcome.command === "stress" || outcome.command === "sweep") return [];
  const facts = { ...outcome, config, files: traces.filter(({ format }) => format !== "built-in") };
  return Object.entries(RULES).flatMap(([flag, rule]) => {
    const reason = flag in flags && rule(facts);
    return reason ? [`${spellingOf(flag)} has no effect: ${reason}`] : [];
  });
}
