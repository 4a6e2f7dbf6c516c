import type { OnProgress } from "../../../base/work.js";
import type { WriteSink } from "../../../base/write-sink.js";
import { geometryOf } from "../../../config/derive.js";
import type { Config } from "../../../config/schema.js";
import { chosenOwnStage } from "../../../config/stages/own-stages.js";
import { roughPageLife } from "../../../rig/life/ideal.js";
import { Rig } from "../../../rig/rig.js";
import { LevelerSink } from "../../../rig/wear/leveler-sink.js";
import type { Workload } from "../../../traces/writes/workload.js";
import { WearLog } from "./wear-log.js";

/** The rates come from the later half of the run, which is itself halved. */
const LEAST_PASSES = 4;

/** So that no count passes 32 bits. */
const MOST_STEPS = 2e9;

/** A run ends early once it has used this many lines, to bound its memory. */
const MOST_LINES = 2 ** 24;

/** Snapshots come at these ratios of time: close together while they are cheap. */
const FINE_RATIO = 2 ** (1 / 8);
const COARSE_RATIO = Math.SQRT2;
const MOST_LINES_FOR_FINE = 2 ** 21;

/** What is dearer than a step of a built-in leveler, in such steps. */
const STEPS_PER_CHECKED_CALL = 8;
const STEPS_PER_PAGED_REQUEST = 2;
const STEPS_PER_PAGED_PASS = 500;

/** The leveler, and the turns of `pcd`, with no protection beneath them. Any other sparing waits for a failure. */
function leveledOnly(config: Config): Config {
  return { ...config, scheme: "none", sparing: config.sparing === "pcd" ? "pcd" : "ps" };
}

/** Runs the leveler over cells that only count, until the budget is spent or the device would be about worn out. */
export async function countWear(
  config: Config,
  workload: Workload,
  budget: number,
  onProgress: OnProgress,
): Promise<WearLog> {
  const counted = leveledOnly(config);
  const log = new WearLog(geometryOf(counted));
  const leveler = new LevelerSink(new Rig(counted, { cells: log, untimed: true }), log);
  const hasPins = config.os.pin.length > 0;
  let hostWrites = 0;
  const sink: WriteSink = {
    write(page, line, data, continues, following) {
      const further = leveler.write(page, line, data, continues, following);
      hostWrites += 1 + further;
      if (hasPins && isPinned(page)) log.notePinned();
      return further;
    },
  };
  const { playPass, isPinned } = await workload.start(sink);
  const stepsPerCall = chosenOwnStage(config, "leveler") ? STEPS_PER_CHECKED_CALL : 1;
  const stepsPerPass = workload.pass ? 0 : STEPS_PER_PAGED_PASS + STEPS_PER_PAGED_REQUEST * workload.requests;
  const mostSteps = Math.min(budget, MOST_STEPS);

  for (let passes = 0, due = 1; ; due = nextSnapshot(passes, log)) {
    const spent = (): number => (log.steps * stepsPerCall + passes * stepsPerPass) / mostSteps;
    for (; passes < due; passes++) {
      const playing = playPass();
      if (playing) await playing;
    }
    log.takeSnapshot(hostWrites);
    await onProgress(undefined, hostWrites);
    const isFull = log.latest.counts.length > MOST_LINES;
    const nextShare = (spent() * nextSnapshot(passes, log)) / passes;
    if (passes >= LEAST_PASSES && (nextShare > 1 || isFull || isWornOut(config, log))) return log;
  }
}

function nextSnapshot(passes: number, log: WearLog): number {
  const ratio = log.latest.counts.length > MOST_LINES_FOR_FINE ? COARSE_RATIO : FINE_RATIO;
  return Math.max(Math.round(passes * ratio), passes + 1);
}

function isWornOut(config: Config, { latest: { counts }, linesPerPage }: WearLog): boolean {
  const pageLife = roughPageLife(config);
  let pagesUsedUp = 0;
  for (let first = 0; first < counts.length; first += linesPerPage) {
    let most = 0;
    for (let at = first; at < first + linesPerPage; at++) most = Math.max(most, counts[at]);
    pagesUsedUp += Math.floor(most / pageLife);
  }
  return pagesUsedUp > config.sparePages + config.repram.reservePages;
}
