import { InputError, need } from "../../base/input-error.js";
import { KiB, MiB } from "../../base/units.js";
import { finishing, type OnProgress } from "../../base/work.js";
import { isGiven, type Layer } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import { resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { stagesOf } from "../../config/stages/entries.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { EndlessLife, type Estimate, exactly } from "../../rig/life/estimate.js";
import { evenLife } from "../../rig/life/even-life.js";
import { enduranceWrites, idealWrites } from "../../rig/life/ideal.js";
import { isMeasured } from "../../rig/life/skip-ahead.js";
import { withWearOf } from "../../traces/line-data.js";
import { prepareStreams } from "../../traces/open.js";
import { readWorkload, type Workload } from "../../traces/writes/workload.js";
import { writeRateOf, yearsOf } from "../../traces/writes/write-rate.js";
import { outlookOf } from "./forecast/outlook.js";
import { modelLife, modelledConfig } from "./model.js";
import { replayEvenly } from "./replay.js";
import { describeLife, type LevelerLifetime, type LifetimeResult, normalized } from "./result.js";
import { allowingFor, checkScheme, type SchemeCheck, warningsOf } from "./scheme-check.js";
import { TraceLife } from "./trace-life.js";

export interface LifetimeOptions {
  /** With none, writes are spread evenly. */
  readonly traces?: readonly string[];
  readonly onProgress?: OnProgress;
}

/** Where the user names no capacity. Results relative to the device hardly depend on it, and the cost does. */
const DEFAULT_CAPACITY = { firmware: 16 * MiB, replay: 256 * KiB, model: undefined };
const LEAST_FITTED_CAPACITY = 256 * KiB;

/** Roughly an hour's work. */
const MOST_REPLAYED_WRITES = 4e9;

/** Follows a device until it is worn out. It takes the layers of settings, since its default capacity is its own. */
export async function lifetimeStudy(layers: readonly Layer[], options: LifetimeOptions): Promise<LifetimeResult> {
  const { traces = [], onProgress = () => {} } = options;
  const given = checkLifetime(layers, traces.length > 0);
  // The traces are read again for each pass under an OS.
  const open = traces.length > 0 ? await prepareStreams(given, traces, Number.POSITIVE_INFINITY) : undefined;
  const asGiven = open && (await readWorkload(given, open));
  const capacity = asGiven ? fittedCapacity(asGiven, given) : DEFAULT_CAPACITY[given.lifetime.method];
  const configFor = (stages: Partial<Config>): Config =>
    resolveConfig([
      { origin: "lifetime", settings: { capacity } },
      ...layers,
      { origin: "lifetime", settings: stages },
    ]);

  const config = configFor({});
  const workload = open && config.capacity !== given.capacity ? await readWorkload(config, open) : asGiven;
  const writeRate = workload?.writeRate ?? writeRateOf(1, [], config);
  const yearsPerWrite = yearsOf(1 / (workload?.writesPerRatedWrite ?? 1), writeRate);
  const schemes = [...new Set([config.scheme, ...config.lifetime.compare])];
  // All are checked before any runs.
  const devicesByLeveler = levelersOf(config).map((leveler) =>
    [...new Set([...schemes, "fail-stop"])].map((scheme) => deviceFor(configFor({ leveler, scheme }), !!workload)),
  );

  const levelers: LevelerLifetime[] = [];
  const endless: EndlessLife[] = [];
  const warnings = [...(workload?.warnings ?? []), ...ownStageWarnings(config, !!workload)];
  const checks = new Map<string, SchemeCheck>();
  for (const device of devicesByLeveler[0]) {
    if (config.lifetime.method !== "firmware" || !chosenOwnStage(device, "scheme")) continue;
    const check = await checkScheme(device, onProgress);
    checks.set(device.scheme, check);
    warnings.push(...warningsOf(check, device.scheme));
  }
  for (const devices of devicesByLeveler) {
    // The devices differ only in their scheme, so one run of the leveler serves all.
    const isForecast = workload && config.lifetime.method === "firmware";
    const outlook = isForecast ? await outlookOf(devices[0], workload, onProgress) : undefined;
    if (outlook?.warning) warnings.push(outlook.warning);
    const estimates = new Map<string, Estimate>();
    for (const device of devices) {
      const underTrace = workload && new TraceLife(device, workload, onProgress);
      const finding =
        underTrace?.estimate(outlook, schemes.includes(device.scheme)) ?? lifeWithNoTrace(device, onProgress);
      try {
        estimates.set(device.scheme, await finding);
      } catch (error) {
        if (!(error instanceof EndlessLife)) throw error;
        endless.push(error);
      }
    }
    const failStop = devices.find(({ scheme }) => scheme === "fail-stop") as Config;
    const baseline = estimates.get(failStop.scheme);
    const lives = devices.slice(0, schemes.length).flatMap((device) => {
      const found = estimates.get(device.scheme);
      const check = found?.extrapolation?.basis === "replayed" ? undefined : checks.get(device.scheme);
      const estimate = found && check && baseline ? allowingFor(found, check, baseline) : found;
      return estimate && baseline
        ? [describeLife(device, estimate, normalized(failStop, baseline.life), yearsPerWrite)]
        : [];
    });
    if (lives.length > 0) levelers.push({ leveler: failStop.leveler, ...lives[0], schemes: lives });
  }
  // A life with no end has no figures, but must not cost a comparison the others.
  if (levelers.length === 0) throw endless[0];
  warnings.push(...endless.map(({ message }) => `left out, since its life has no end: ${message}`));
  return {
    ...resultHeader("lifetime", withWearOf(workload?.traces ?? [], config)),
    method: config.lifetime.method,
    traces: workload?.traces ?? [],
    assumptions: { writeRate, enduranceWrites: enduranceWrites(config), isCapacityGiven: isGiven(layers, "capacity") },
    ...levelers[0],
    levelers,
    warnings,
  };
}

/** Refuses what the study would, as far as that shows without reading a trace. */
export function checkLifetime(layers: readonly Layer[], hasTrace: boolean): Config {
  const config = resolveConfig(layers);
  const { lifetime, aged, os } = config;
  need(hasTrace || os.model === "none", "an OS pages the traces of programs, and there is none; name a trace");
  need(
    hasTrace || levelersOf(config).length === 1,
    "with no trace, writes are spread evenly and no leveler runs; name a trace to compare levelers",
  );
  for (const scheme of [config.scheme, ...lifetime.compare]) {
    const device = { ...config, scheme };
    need(
      stagesOf(device).scheme.verifies,
      `scheme ${scheme} never notices a fault, so its life has no end; fail-stop is the baseline`,
    );
    need(
      lifetime.method !== "model" || !isMeasured(device),
      `there is no model of scheme ${scheme}; use --method firmware or replay`,
    );
  }
  need(
    lifetime.method !== "model" || !chosenOwnStage(config, "sparing"),
    `there is no model of sparing ${config.sparing}; use --method firmware or replay`,
  );
  need(aged === "fresh", "a lifetime starts from a fresh device; leave aged as fresh");
  need(
    !hasTrace || lifetime.method !== "model",
    "the model takes writes to be spread evenly, and has no use for a trace; use another --method",
  );
  const settings = { capacity: DEFAULT_CAPACITY[lifetime.method] };
  if (!hasTrace) deviceFor(resolveConfig([{ origin: "lifetime", settings }, ...layers]), false);
  return config;
}

function levelersOf({ leveler, lifetime }: Config): string[] {
  return [...new Set([leveler, ...lifetime.compareLevelers])];
}

function fittedCapacity({ extent }: Workload, { capacity }: Config): number {
  return Math.min(Math.max(2 ** Math.ceil(Math.log2(extent)), LEAST_FITTED_CAPACITY), capacity);
}

/** With no trace the study spreads the writes itself, so the device has no leveler and none of its frames. */
function deviceFor(config: Config, hasTrace: boolean): Config {
  const { method } = config.lifetime;
  if (method === "replay" && idealWrites(config) > MOST_REPLAYED_WRITES) {
    throw new InputError(
      `replay would make up to ${idealWrites(config).toExponential(1)} writes; lower the endurance (--endurance 500) or the capacity, or use --method firmware`,
    );
  }
  if (hasTrace) return config;
  return method === "model" ? modelledConfig(config) : { ...config, leveler: "none" };
}

async function lifeWithNoTrace(config: Config, onProgress: OnProgress): Promise<Estimate> {
  const { method } = config.lifetime;
  if (method === "firmware") return finishing(evenLife(config), onProgress);
  return exactly(method === "model" ? modelLife(config) : await replayEvenly(config, onProgress));
}

/** What the study does not see of a user's stages. */
function ownStageWarnings(config: Config, hasTrace: boolean): string[] {
  const warnings: string[] = [];
  if (chosenOwnStage(config, "leveler") && !hasTrace) {
    warnings.push(
      `with no trace, writes are spread evenly and leveler ${config.leveler} does not run; give a trace to see it work`,
    );
  }
  if (chosenOwnStage(config, "sparing") && config.lifetime.method === "firmware") {
    warnings.push(
      `sparing ${config.sparing} sees only the writes that meet a dead cell; if it moves data by a count of writes, use --method replay`,
    );
  }
  return warnings;
}
