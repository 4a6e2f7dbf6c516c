import { type OnProgress, progressOfPart } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { shareOfAge } from "../../config/values.js";
import { baselineOf } from "../../engine/breakdown.js";
import { ReadChecker } from "../../engine/read-checker.js";
import { buildResult, type RunResult } from "../../engine/result.js";
import { FaultInjector } from "../../rig/faults/injector.js";
import type { LoadedScenario } from "../../rig/faults/scenario.js";
import { checkScenarioOfRun, FaultScript } from "../../rig/faults/script.js";
import { Rig, type RigOptions } from "../../rig/rig.js";
import type { TransactionLog } from "../../rig/transactions/log.js";
import type { Waveform } from "../../rig/waveform/waveform.js";
import { addressingOf } from "../../traces/address-map.js";
import { withWearOf } from "../../traces/line-data.js";
import type { Trace } from "../../traces/open.js";
import { describeStreams, prepareStreams } from "../../traces/open.js";
import type { AccessesCsv } from "./accesses-csv.js";
import { playBaseline } from "./baseline.js";
import { ParallelBaseline } from "./parallel-baseline.js";
import { play } from "./play.js";

export interface RunOptions {
  /** With none, the configuration's workload runs. */
  readonly traces: readonly Trace[];
  /** Whether to play the requests again on the bare device, for the overhead. */
  readonly baseline: boolean;
  readonly accesses?: AccessesCsv;
  readonly waveform?: Waveform;
  readonly transactions?: TransactionLog;
  readonly scenario?: LoadedScenario;
  /** Whether the other cores are free for it. The result is the same. */
  readonly mayUseThreads?: boolean;
  readonly onProgress?: OnProgress;
}

/** Measures what the controller adds to each access. */
export async function runStudy(given: Config, options: RunOptions): Promise<RunResult> {
  const { traces, scenario, waveform, mayUseThreads } = options;
  const isBare = given.scheme === "none" && given.leveler === "none" && !scenario && !given.rtl;
  const passes = options.baseline && !isBare ? 2 : 1;
  const isAged = !!shareOfAge(given.aged);
  const open = await prepareStreams(given, traces, passes + Number(isAged));

  const streams = await open();
  const config = withWearOf(streams, given);
  if (scenario) checkScenarioOfRun(scenario, config, addressingOf(streams, config) === "physical");
  const mounting = config.rtl ? await import("../../rig/rtl/mount.js") : undefined;
  const build = (aging: RigOptions): { rig: Rig; faults?: FaultScript } => {
    const rigOptions = { ...aging, tap: waveform?.tap, rtl: mounting?.mountOf(config, { needsCounts: true }) };
    const faults = scenario && new FaultScript(new FaultInjector(config, rigOptions), scenario);
    return { rig: faults?.injector.rig ?? new Rig(config, rigOptions), faults };
  };
  const { rig, faults } = isAged
    ? await (await import("./aged-start.js")).startAged(config, await open(), build, options.onProgress)
    : build({});
  waveform?.watch(rig, faults?.injector);
  options.transactions?.watch(rig);
  const job = { config, traces };
  const parallel =
    passes === 2 && mayUseThreads && ParallelBaseline.canPlay(job) ? new ParallelBaseline(job) : undefined;
  try {
    const run = await play(rig, streams, {
      faults,
      waveform,
      checker: new ReadChecker(geometryOf(config).linesPerPage, config.seed),
      accesses: options.accesses,
      mayUseThreads,
      onProgress: (share, count) => {
        parallel?.startIfItPays(share);
        return progressOfPart(options.onProgress, 0, parallel?.result ? 1 : passes)(share, count);
      },
    });
    const described = describeStreams(streams, config);
    // The bare device would make the writes that were refused, so the two runs could not be compared.
    if (!options.baseline || run.requests.refusedWrites > 0) return buildResult(run, described, undefined);
    if (isBare) return buildResult(run, described, baselineOf(run));
    const onProgress = progressOfPart(options.onProgress, 1, passes);
    const baseline = (await parallel?.result) ?? (await playBaseline(config, await open(), onProgress));
    return buildResult(run, described, baseline);
  } finally {
    await parallel?.stop();
  }
}
