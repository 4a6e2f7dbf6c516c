import { ControllerHalted } from "../../../emulator/halt.js";
import { InputError } from "../../base/input-error.js";
import { formatCount } from "../../base/units.js";
import { type OnProgress, progressOfPart } from "../../base/work.js";
import { geometryOf, layoutOf } from "../../config/derive.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { type LevelingReport, reportLeveling } from "../../rig/leveling-report.js";
import { LevelerSink } from "../../rig/wear/leveler-sink.js";
import { type LineWrites, tallyLineWrites } from "../../rig/wear/line-writes.js";
import { type FlipReport, WearingDevice } from "../../rig/wear/wearing-device.js";
import { withWearOf } from "../../traces/line-data.js";
import { describeStreams, prepareStreams, type TraceDescription, traceWarnings } from "../../traces/open.js";
import type { PagingReport } from "../../traces/operating-system.js";
import { WritePlayer } from "../../traces/writes/write-player.js";
import { type WriteRate, writeRateOf, yearsOf } from "../../traces/writes/write-rate.js";
import { type Checkpoint, type Convergence, judgeConvergence } from "./convergence.js";
import { MissingDataWatch } from "./missing-data.js";
import { mixingOf, predictionsApply } from "./mixing.js";
import { PagedFlips } from "./paged-flips.js";
import { Prediction } from "./prediction.js";
import { type LineWriteProfile, ProfileTally } from "./profile.js";
import { TappedSink } from "./tapped-sink.js";
import { mapWear, type WearMap } from "./wear-map.js";

/** Years until the worst line wears out, as three ways of finding that line's writes have it. */
type Estimates = Record<"simulated" | "predicted" | "convolved", number>;

/** The fields are described in docs/wear.md. */
export interface WearResult extends ResultHeader<"wear">, Convergence {
  traces: TraceDescription[];
  passes: number;
  requests: { reads: number; writes: number };
  wear: LineWrites &
    Record<"hostLineWrites" | "demandLineWrites" | "fillLineWrites" | "writeAmplification" | "shareOfIdeal", number>;
  flips?: FlipReport;
  map: WearMap;
  leveling: LevelingReport;
  paging?: PagingReport;
  profile: LineWriteProfile;
  assumptions: { writeRate: WriteRate; enduranceWrites: number };
  years: Estimates & Record<"naive" | "ideal" | "toFirstFailure" | "toFailedShare", number>;
  byPasses: (Estimates & { passes: number })[];
  gaussianFits: boolean;
  warnings: string[];
}

export interface WearOptions {
  /** With none, the configuration's workload runs. */
  readonly traces: readonly string[];
  readonly onProgress?: OnProgress;
}

/** The Gaussian is a poor fit when it is further than this from the sums' own distributions. */
const GAUSSIAN_TOLERANCE = 0.1;

/** Counts the writes that each line of the device takes, and turns the worst into years. */
export async function wearStudy(config: Config, options: WearOptions): Promise<WearResult> {
  const { passes, failedShare } = config.wear;
  const open = await prepareStreams(config, options.traces, passes);
  const streams = await open();
  const hasData = streams.some((stream) => stream.hasData);
  const device = new WearingDevice(config, hasData);
  const { cells, rig } = device;
  const { linesPerPage } = geometryOf(config);
  const pages = layoutOf(config).frames + (config.sparing === "ps" ? 0 : config.sparePages);
  const lines = pages * linesPerPage;
  const pagedFlips = hasData && config.os.model !== "none" ? new PagedFlips(config) : undefined;
  const sink = new LevelerSink(rig, cells);
  // A fault is counted before its fill, and the fill's writes after it.
  const isFilling = (): boolean => (player.os?.report.majorFaults ?? 0) * linesPerPage > player.fillLineWrites;
  const tapped = pagedFlips && new TappedSink(sink, pagedFlips, isFilling);
  const player: WritePlayer = new WritePlayer(config, streams, tapped ?? sink);
  const missingData = new MissingDataWatch();
  const profile = new ProfileTally(config);

  const watched = hasData ? streams.map((stream) => missingData.watching(stream)) : streams;
  const clocks = await player.playPass(watched, progressOfPart(options.onProgress, 0, passes), profile);
  tapped?.untap();
  const first = { host: player.hostLineWrites, demand: player.demandLineWrites, flips: device.totalFlips };
  if (first.host === 0) throw new InputError("there are no writes in these requests, so nothing wears");
  const { counts, lineLife, flipping } = device.measure();
  const prediction = new Prediction(counts, pages, linesPerPage, pagedFlips?.positions(pages));
  const writeRate = writeRateOf(first.host, clocks, config);
  // A rate that the user gives is the program's own, so that page fills shorten the life and do not stretch the pass.
  const yearsPerPass = yearsOf((writeRate.basis === "setting" && first.demand) || first.host, writeRate);

  const byPasses: WearResult["byPasses"] = [];
  const checkpoints: Checkpoint[] = [];
  let wear: LineWrites | undefined;
  for (let pass = 1; ; pass++) {
    if (pass === passes || Number.isInteger(Math.log2(pass))) {
      wear = tallyLineWrites(counts, lines);
      if (wear.deviceLineWrites === 0)
        throw new ControllerHalted("no write reached the device, so a stage has dropped them all");
      const worst = [wear.maxLineWrites, prediction.gaussianWorst(pass), prediction.convolvedWorst(pass)];
      const [simulated, predicted, convolved] = worst.map((writes) => (lineLife / writes) * pass * yearsPerPass);
      byPasses.push({ passes: pass, simulated, predicted, convolved });
      checkpoints.push({ passes: pass, worst: wear.maxLineWrites, total: device.totalFlips || wear.deviceLineWrites });
    }
    if (pass === passes) break;
    await player.playPass(await open(), progressOfPart(options.onProgress, pass, passes));
  }

  if (!wear || counts !== cells) wear = tallyLineWrites(cells, lines);
  const flips = device.flipReport();
  const enduranceWrites = device.enduranceWrites(flips);
  const traces = describeStreams(streams, config);
  const { hostLineWrites, demandLineWrites, fillLineWrites, reads, writes, os } = player;
  const { simulated, predicted, convolved } = byPasses[byPasses.length - 1];
  const lineWriteProfile = profile.result((first.host - first.demand) / linesPerPage);
  const gaussianFits = Math.abs(predicted / convolved - 1) <= GAUSSIAN_TOLERANCE;
  const leveling = reportLeveling(rig);
  const isPartlyRandom = missingData.hasSeenAny || fillLineWrites > 0;
  const convergence = judgeConvergence({
    checkpoints,
    counts,
    lineLife,
    lines,
    linesPerPage,
    mixing: mixingOf(config, streams.length, os?.report),
    levelerLineWrites: Object.values(leveling.moves).reduce((sum, { lineWrites }) => sum + lineWrites, 0),
    ...(flipping && { data: { cells: flipping, isPartlyRandom, flipNWrite: config.cells.flipNWrite } }),
  });
  return {
    ...resultHeader("wear", flips?.total ? withWearOf(streams, config) : config),
    traces,
    passes,
    requests: { reads, writes },
    wear: {
      ...wear,
      hostLineWrites,
      demandLineWrites,
      fillLineWrites,
      writeAmplification: wear.deviceLineWrites / hostLineWrites,
      shareOfIdeal: hostLineWrites / lines / wear.maxLineWrites,
    },
    ...(flips && { flips }),
    map: mapWear(cells, pages),
    leveling,
    ...(os && { paging: os.report }),
    profile: lineWriteProfile,
    assumptions: { writeRate, enduranceWrites },
    years: {
      naive: byPasses[0].simulated,
      simulated,
      predicted,
      convolved,
      ideal: ((enduranceWrites * lines) / hostLineWrites) * passes * yearsPerPass,
      toFirstFailure: prediction.gaussianRunsUntil(lineLife, 1) * yearsPerPass,
      toFailedShare: prediction.gaussianRunsUntil(lineLife, Math.max(failedShare * lines, 1)) * yearsPerPass,
    },
    ...convergence,
    byPasses,
    gaussianFits,
    warnings: [
      ...traceWarnings(traces),
      ...dataWarnings(flips, first.flips, config),
      ...(lineWriteProfile.window?.accesses === 0 ? ["the window starts after the last access; lower --skip"] : []),
      ...predictionWarnings(config, gaussianFits),
    ],
  };
}

function dataWarnings(flips: FlipReport | undefined, flipsInFirstPass: number, { cells, wear }: Config): string[] {
  if (!flips) return [];
  const { passes } = wear;
  if (flips.total === 0) {
    const data = cells.flipNWrite ? "all zeros, or stored as zeros by Flip-N-Write," : "all zeros";
    return [`the trace's data is ${data} and flips no cell, so the years are those of random data`];
  }
  if (passes === 1 || flips.total - flipsInFirstPass >= (flipsInFirstPass * (passes - 1)) / 2) return [];
  return [
    "later passes mostly write again what the lines already hold, which flips nothing and lengthens the life; --set trace.data=ignore takes new data each time",
  ];
}

function predictionWarnings(config: Config, gaussianFits: boolean): string[] {
  const { os, leveler, wear } = config;
  if (os.model === "none" || (predictionsApply(config) && gaussianFits)) return [];
  if (predictionsApply(config)) {
    return [
      `after ${formatCount(wear.passes, "pass", "passes")} the worst line is still decided by a few hot pages, so the Gaussian behind years.predicted is a poor fit; years.convolved does without it`,
    ];
  }
  return [
    leveler === "none"
      ? "the JSON's paging predictions do not apply: they take each run's pages to land on frames at random, which pinning and last-freed-first prevent"
      : `the JSON's paging predictions do not apply under leveler ${leveler}; --leveler none shows paging alone`,
  ];
}
