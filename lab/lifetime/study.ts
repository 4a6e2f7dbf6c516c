import type { Layer } from "../config/layers.js";
import { resolveConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { InputError } from "../input-error.js";
import { stagesOf } from "../stages/entries.js";
import { chosenOwnStage } from "../stages/own-stages.js";
import { type OnProgress, resultHeader } from "../study.js";
import { withWearOf } from "../traces/line-data.js";
import { formatNumber, formatSignificant, formatSize, GiB, KiB, MiB } from "../units.js";
import { writeRateOf } from "../wear/write-rate.js";
import { enduranceWrites, idealWrites } from "./ideal.js";
import type { Life } from "./life.js";
import { modelLife, modelledConfig } from "./model.js";
import { type RecordedWrites, recordWrites } from "./recorded-writes.js";
import { replayEvenly } from "./replay.js";
import { describeLife, type LifetimeResult, normalized } from "./result.js";
import { skipAhead } from "./skip-ahead.js";
import { playScaled, playUntilReadOnly, type ScaledLife } from "./trace-life.js";

export interface LifetimeOptions {
  /** Without one, writes are spread evenly. */
  readonly trace?: string;
  readonly onProgress?: OnProgress;
}

/** Where the user names no capacity. Results relative to the device hardly depend on it, and the cost does. */
const DEFAULT_CAPACITY = { firmware: 16 * MiB, replay: 256 * KiB, model: undefined };
const LEAST_FITTED_CAPACITY = 256 * KiB;

const MOST_FIRMWARE_CAPACITY = 4 * GiB;

/** Roughly an hour's work. */
const MOST_REPLAYED_WRITES = 4e9;

/** Follows a device until it is worn out. It takes the layers of settings, since its default capacity is its own. */
export async function lifetimeStudy(layers: readonly Layer[], options: LifetimeOptions): Promise<LifetimeResult> {
  const onProgress = options.onProgress ?? (() => {});
  const given = resolveConfig(layers);
  checkStudy(given, options.trace !== undefined);
  const trace = options.trace === undefined ? undefined : await recordWrites(given, options.trace);
  const capacity = trace ? fittedCapacity(trace, given) : DEFAULT_CAPACITY[given.lifetime.method];
  const configFor = (scheme: Config["scheme"]): Config =>
    resolveConfig([
      { origin: "lifetime", settings: { capacity } },
      ...layers,
      { origin: "lifetime", settings: { scheme } },
    ]);

  const config = configFor(given.scheme);
  const schemes = [...new Set([config.scheme, ...config.lifetime.compare])];
  const devices = [...new Set([...schemes, "fail-stop" as const])].map((scheme) => deviceFor(configFor(scheme), trace));
  const lives: ScaledLife[] = [];
  for (const device of devices) lives.push(await liveOut(device, trace, onProgress));

  const failStop = devices.findIndex(({ scheme }) => scheme === "fail-stop");
  const writeRate = trace?.writeRate ?? writeRateOf(1, [], config);
  const results = schemes.map((_, index) =>
    describeLife(devices[index], lives[index], normalized(devices[failStop], lives[failStop]), writeRate),
  );
  return {
    ...resultHeader("lifetime", withWearOf(trace?.traces ?? [], config)),
    method: config.lifetime.method,
    traces: trace?.traces ?? [],
    assumptions: { writeRate, enduranceWrites: enduranceWrites(config) },
    ...results[0],
    schemes: results,
    warnings: trace
      ? [
          ...trace.warnings,
          ...scalingWarnings(config, Math.max(...results.map(({ enduranceScale }) => enduranceScale))),
        ]
      : ownStageWarnings(config),
  };
}

/** Refuses what the study would, as far as that shows without reading a trace. */
export function checkLifetime(layers: readonly Layer[], hasTrace: boolean): void {
  const given = resolveConfig(layers);
  checkStudy(given, hasTrace);
  const settings = { capacity: DEFAULT_CAPACITY[given.lifetime.method] };
  if (!hasTrace) deviceFor(resolveConfig([{ origin: "lifetime", settings }, ...layers]), undefined);
}

function checkStudy(config: Config, hasTrace: boolean): void {
  const { lifetime, aged, os } = config;
  if (os.model !== "none") throw new InputError("lifetime has no OS in the loop; wear estimates years with one");
  for (const scheme of [config.scheme, ...lifetime.compare]) {
    if (stagesOf({ ...config, scheme }).scheme.verifies) continue;
    throw new InputError(`scheme ${scheme} never notices a fault, so its life has no end; fail-stop is the baseline`);
  }
  for (const kind of ["scheme", "sparing"] as const) {
    if (lifetime.method !== "model" || !chosenOwnStage(config, kind)) continue;
    throw new InputError(`there is no model of ${kind} ${config[kind]}; use --method firmware or replay`);
  }
  if (aged !== "fresh") throw new InputError("a lifetime starts from a fresh device; leave aged as fresh");
  if (hasTrace && lifetime.method === "model") {
    throw new InputError(
      "the model takes writes to be spread evenly, and has no use for a trace; use another --method",
    );
  }
}

function fittedCapacity({ extent }: RecordedWrites, { capacity }: Config): number {
  return Math.min(Math.max(2 ** Math.ceil(Math.log2(extent)), LEAST_FITTED_CAPACITY), capacity);
}

/** With no trace the study spreads the writes itself, so the device has no leveler and none of its frames. */
function deviceFor(config: Config, trace: RecordedWrites | undefined): Config {
  const { method } = config.lifetime;
  if (method === "replay" && idealWrites(config) > MOST_REPLAYED_WRITES) {
    throw new InputError(
      `replay would make up to ${idealWrites(config).toExponential(1)} writes; lower the endurance (--endurance 500) or the capacity, or use --method firmware`,
    );
  }
  if (trace) return config;
  if (method === "firmware" && config.capacity > MOST_FIRMWARE_CAPACITY) {
    throw new InputError(
      `the firmware method keeps every line in memory, and takes at most ${formatSize(MOST_FIRMWARE_CAPACITY)}; a smaller device has the same normalized lifetime, and --method model takes any`,
    );
  }
  return method === "model" ? modelledConfig(config) : { ...config, leveler: "none" };
}

async function liveOut(config: Config, trace: RecordedWrites | undefined, onProgress: OnProgress): Promise<ScaledLife> {
  const { method } = config.lifetime;
  if (trace && method === "firmware") return playScaled(config, trace, onProgress);
  if (trace) return { life: (await playUntilReadOnly(config, trace, onProgress)) as Life, scale: 1 };
  return {
    life: await { firmware: skipAhead, replay: replayEvenly, model: modelLife }[method](config, onProgress),
    scale: 1,
  };
}

/** A leveler's thresholds are not scaled with the endurance, since that would change its write amplification. */
function scalingWarnings(config: Config, scale: number): string[] {
  if (scale === 1 || (config.leveler === "none" && config.sparing === "ps")) return [];
  return [
    `endurance was divided by ${formatSignificant(scale)}, to ${formatNumber(enduranceWrites(config) / scale)} writes a line, which leaves leveling less time to act than it has in life; the result is likely too low, by enough to misrank levelers, and a larger lifetime.writeBudget brings it closer`,
  ];
}

/** What a study of evenly spread writes does not see of a user's stages. */
function ownStageWarnings(config: Config): string[] {
  const warnings: string[] = [];
  if (chosenOwnStage(config, "leveler")) {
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
