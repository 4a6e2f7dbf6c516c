import type { Interval } from "../../base/statistics.js";
import type { ResultHeader } from "../../config/result-header.js";
import type { StudyName } from "../list.js";

/** As the sweep file has it, such as 0.2 or "64MiB". A list is joined with commas. */
export type Label = string | number | boolean;

export interface SweepAxis {
  /** As the sweep file has it, such as `cov`, `pcm.readNs`, `trace` or `seed`. */
  name: string;
  values: Label[];
}

/** `check-failed` lost data or halted; `error` could not be run to its end; `pending` has not been run. */
export type PointStatus = "done" | "check-failed" | "error" | "pending";

export interface SweepPoint {
  /** From 1, with the last axis changing fastest. */
  point: number;
  /** Its value on each axis. */
  settings: Record<string, Label>;
  status: PointStatus;
  /** Why it failed. */
  message?: string;
  /** The numbers of the study's JSON by dotted name, such as `latency.read.meanCycles`. */
  fields: Record<string, number>;
}

/** Over the points that have a result and differ only in their seed. */
export interface SweepMean {
  /** Its value on each axis but the seed's. */
  settings: Record<string, Label>;
  seeds: number;
  /** A field that only one seed has gets no interval. */
  fields: Record<string, { mean: number; interval?: Interval }>;
}

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

export interface SlurmJobs {
  arrayJob: string;
  tasks: number;
  collectJob?: string;
}

/** The fields are described in docs/sweep.md. `seed` and `config` are those of the first point that has a result. */
export interface SweepResult extends ResultHeader<"sweep"> {
  study: StudyName;
  base: Record<string, Label>;
  axes: SweepAxis[];
  /** Present if the result is of one shard's points only. */
  shard?: Shard;
  /** Present if jobs were submitted. */
  slurm?: SlurmJobs;
  counts: Record<"points" | "done" | "checkFailed" | "errors" | "pending", number>;
  points: SweepPoint[];
  /** Empty unless `seed` is an axis with two values or more. */
  means: SweepMean[];
  warnings: string[];
}
