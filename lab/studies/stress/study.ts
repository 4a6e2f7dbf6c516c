import type { OnProgress } from "../../base/work.js";
import { isGiven, type Layer } from "../../config/layers.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import type { LoadedScenario, Scenario } from "../../rig/faults/scenario.js";
import { Campaign } from "./campaign.js";
import type { Failure, FailureKind } from "./failure.js";
import { recordOf } from "./run-record.js";
import { recordsOf } from "./runs.js";
import { replayScenario, scenarioOf } from "./scenarios.js";
import { shrink } from "./shrink.js";
import { type StressCounts, Tally } from "./tally.js";
import type { Recorders } from "./trial.js";

export interface FailedRun {
  /** `--seed` with this number and `--runs 1`, and the same other flags, makes the run again. */
  seed: number;
  kind: FailureKind;
  message: string;
}

export interface StressResult extends ResultHeader<"stress">, StressCounts {
  seeds: { first: number; last: number };
  warnings: string[];
  /** The first few. */
  failures: FailedRun[];
  /** The first failure on as few steps as could be found. `command` is added by whoever writes it to a file. */
  shrunk?: { message: string; scenario: Scenario; command?: string };
}

export interface StressOptions {
  /** Its faults take the place of random ones. If it has accesses too, it is the one run that is made. */
  readonly scenario?: LoadedScenario;
  /** Threads, which change nothing in the result. The default is the caller's alone. */
  readonly workers?: number;
  /** Ends the campaign after this long. It is then as long as that allows, unless `stress.runs` is given too. */
  readonly minutes?: number;
  /** For a scenario with accesses. `start` comes before its first step, and `finish` gets its last cycle. */
  readonly recording?: { start(config: Config): Recorders; finish(lastCycle: number): void };
  readonly onProgress?: OnProgress;
  /** Ends the campaign at the first run that fails. */
  readonly stopsAtFailure?: boolean;
  /** Whether a replay that fails is shrunk, as a campaign's failure is. It is by default. */
  readonly shrinksReplay?: boolean;
  /** Told of the failure that the shrunk scenario, or else the replay, ends in. */
  readonly onFailure?: (failure: Failure) => void;
}

const MOST_FAILURES_LISTED = 10;

/** Runs a campaign. What the layers of settings fix stays fixed, and each run draws the rest from its own seed. */
export async function stressStudy(
  layers: readonly Layer[],
  {
    scenario,
    workers = 1,
    minutes = Number.POSITIVE_INFINITY,
    recording,
    onProgress,
    stopsAtFailure,
    shrinksReplay = true,
    onFailure,
  }: StressOptions,
): Promise<StressResult> {
  const startedAt = performance.now();
  const campaign = new Campaign(layers, scenario);
  const replayed = scenario?.accesses && replayScenario(layers, scenario, recording?.start);
  if (replayed) recording?.finish(replayed.stop());
  // Settings that cannot work are refused here, before any thread starts.
  const { config } = replayed ?? campaign.start(campaign.seedOf(0)).trial;
  const isOpenEnded = Number.isFinite(minutes) && !isGiven(layers, "stress.runs");
  const runs = isOpenEnded ? Number.POSITIVE_INFINITY : campaign.given.stress.runs;
  const tally = new Tally();
  const failures: FailedRun[] = [];
  for await (const record of replayed ? [recordOf(replayed)] : recordsOf(campaign, runs, workers)) {
    if (record.failure && failures.length < MOST_FAILURES_LISTED) {
      failures.push({ seed: campaign.seedOf(tally.runs), ...record.failure });
    }
    tally.add(record);
    const share = Math.max(tally.runs / runs, (performance.now() - startedAt) / (60_000 * minutes));
    await onProgress?.(Math.min(share, 1), tally.runs);
    if (share >= 1 || (stopsAtFailure && record.failure)) break;
  }
  const { result } = tally;
  const missed = result.faultsNotReached;
  // A record has no steps, so the first failure is made again.
  const shrunk =
    failures.length > 0 && (!replayed || shrinksReplay)
      ? shrink(replayed ?? campaign.run(failures[0].seed, true))
      : undefined;
  const failure = (shrunk ?? replayed)?.failure;
  if (failure) onFailure?.(failure);
  return {
    ...resultHeader("stress", config),
    seeds: { first: campaign.seedOf(0), last: campaign.seedOf(tally.runs - 1) },
    ...result,
    warnings:
      missed === 0 ? [] : [`${missed} scripted faults were not injected, because their device had worn out by then`],
    failures,
    ...(shrunk?.failure && { shrunk: { message: shrunk.failure.message, scenario: scenarioOf(shrunk) } }),
  };
}
