import type { RunResult } from "./engine/result.js";
import {
  type AnyOptions,
  checkedOptions,
  type InspectOptions,
  type RunOptions,
  type StressOptions,
  type StudyOptions,
  type TraceOptions,
} from "./library-options.js";
import type { DescribeResult } from "./studies/describe/study.js";
import type { InspectResult } from "./studies/inspect/study.js";
import type { LifetimeResult } from "./studies/lifetime/result.js";
import type { StudyName } from "./studies/list.js";
import type { SparesResult } from "./studies/spares/study.js";
import type { StressResult } from "./studies/stress/study.js";
import type { WearResult } from "./studies/wear/study.js";

export { InputError } from "./base/input-error.js";
export type { Config, Settings } from "./config/schema.js";
export type {
  InspectOptions,
  MemoryRequest,
  Progress,
  RunOptions,
  StressOptions,
  StudyOptions,
  TraceOptions,
} from "./library-options.js";
export { createMemory, type MemoryOptions } from "./memory/create.js";
export type { Completion, Memory, MemoryFacts, Submission } from "./memory/interface.js";
export type { Fault, Scenario } from "./rig/faults/scenario.js";
export type { HostStatus } from "./rig/host-status.js";
export { createSystem, type ReadResult, type System, type SystemOptions, type WriteResult } from "./system.js";
export type { DescribeResult, InspectResult, LifetimeResult, RunResult, SparesResult, StressResult, WearResult };

// Each study gives the object that its command prints with --json.

/** What does the controller add to each access? With no traces or requests, a built-in workload runs. */
export const run = (options: RunOptions = {}): Promise<RunResult> =>
  call("run", options, ["traces", "requests", "baseline", "scenario"]);

/** How evenly does a workload wear the device, and how many years does that give? */
export const wear = (options: TraceOptions): Promise<WearResult> => call("wear", options, ["traces"]);

/** How does capacity fall as cells die? With no traces, writes are spread evenly. */
export const lifetime = (options: TraceOptions = {}): Promise<LifetimeResult> => call("lifetime", options, ["traces"]);

/** Sparing or capacity degradation, and how many spares? */
export const spares = (options: StudyOptions = {}): Promise<SparesResult> => call("spares", options, []);

/** Does the controller lose data under injected faults? If it does, the result lists `failures`. */
export const stress = (options: StressOptions = {}): Promise<StressResult> =>
  call("stress", options, ["scenario", "workers", "minutes"]);

/** What is in a trace? */
export const inspect = (options: InspectOptions): Promise<InspectResult> => call("inspect", options, ["traces"]);

/** What would the controller take in hardware? */
export const describe = (options: StudyOptions = {}): Promise<DescribeResult> => call("describe", options, []);

/** Loads the means to perform a study only when one is called, so that importing the package stays cheap. */
async function call<Result>(study: StudyName, given: unknown, own: readonly (keyof AnyOptions)[]): Promise<Result> {
  const options = checkedOptions(study, given, own);
  const folder = process.cwd();
  return (await (await import("./library.js")).callStudy(study, options, folder)) as Result;
}
