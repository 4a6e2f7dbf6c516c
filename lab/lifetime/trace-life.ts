import { enduranceOf } from "../../emulator/cells/endurance.js";
import { Status } from "../../hal/status.js";
import { geometryOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { InputError } from "../input-error.js";
import type { OnProgress } from "../study.js";
import { withWearOf } from "../traces/line-data.js";
import { formatNumber } from "../units.js";
import { DyingDevice } from "./dying-device.js";
import { idealWrites } from "./ideal.js";
import type { Life } from "./life.js";
import type { RecordedWrites } from "./recorded-writes.js";

const WRITES_BETWEEN_REPORTS = 20_000;

/** Below this mean, the controller's own few writes to a page would be a large part of its life. */
const LEAST_SCALED_ENDURANCE = 50;

const MOST_OVERSHOOTS = 3;

export interface ScaledLife {
  /** On the scaled-down cells. */
  readonly life: Life;
  /** What every endurance was divided by. */
  readonly scale: number;
}

export function withScaledEndurance(config: Config, scale: number): Config {
  const { cells } = config;
  const [meanEndurance, lowEndurance, highEndurance] = [
    cells.meanEndurance,
    cells.lowEndurance,
    cells.highEndurance,
  ].map((flips) => flips / scale);
  return { ...config, cells: { ...cells, meanEndurance, lowEndurance, highEndurance } };
}

/**
 * Plays the trace on the least scaled-down endurance that fits the budget of writes. It starts where even a perfect
 * leveler would end within the budget, and tries more endurance for as long as the device ends much sooner.
 */
export async function playScaled(config: Config, trace: RecordedWrites, onProgress: OnProgress): Promise<ScaledLife> {
  const budget = config.lifetime.writeBudget;
  const mostScale = Math.max(enduranceOf(config.cells).mean / LEAST_SCALED_ENDURANCE, 1);
  // Data that flips few cells can outlast the ideal of random data many times over.
  let scale = trace.data ? mostScale : Math.min(Math.max(idealWrites(config) / 2 / budget, 1), mostScale);
  let life = (await playUntilReadOnly(withScaledEndurance(config, scale), trace, onProgress)) as Life;
  // Life can leap once a leveler has time to act, so a try may overshoot. The next is then halfway back.
  let overshot = 0;
  for (let overshoots = 0; scale > 1 && life.writes < budget / 4 && overshoots < MOST_OVERSHOOTS; ) {
    const nextScale = Math.max((scale * life.writes) / (0.7 * budget), scale / 8, Math.sqrt(scale * overshot), 1);
    const longer = await playUntilReadOnly(withScaledEndurance(config, nextScale), trace, onProgress, 1.5 * budget);
    if (longer) [life, scale] = [longer, nextScale];
    else [overshot, overshoots] = [nextScale, overshoots + 1];
  }
  return { life, scale };
}

/** Plays the trace again and again, with the configured leveler. Returns undefined if `mostWrites` are not enough. */
export async function playUntilReadOnly(
  config: Config,
  { firstLines, lineCounts, data, traces }: RecordedWrites,
  onProgress: OnProgress,
  mostWrites = Number.POSITIVE_INFINITY,
): Promise<Life | undefined> {
  const device = new DyingDevice(withWearOf(traces, config), {});
  const { recorder } = device;
  const { linesPerPage } = geometryOf(config);
  let run = 0;
  const checkForStall = watchForStall(device, config, data !== undefined);

  function write(page: number, line: number, continues: boolean): Status {
    if (!data) return device.writeRandom(page, line, continues);
    data.copy(recorder.writes, device.data);
    return device.write(page, line, continues);
  }

  function playUntil(writes: number): boolean {
    for (; recorder.writes < writes; run = (run + 1) % firstLines.length) {
      for (let line = firstLines[run]; line < firstLines[run] + lineCounts[run]; line++) {
        const status = write(Math.floor(line / linesPerPage), line % linesPerPage, line > firstLines[run]);
        if (status !== Status.ok) return false;
      }
    }
    return true;
  }

  while (playUntil(recorder.writes + WRITES_BETWEEN_REPORTS)) {
    if (recorder.writes > mostWrites) return undefined;
    checkForStall();
    await onProgress(undefined, recorder.writes);
  }
  recorder.setUsablePages(0);
  return device.finish();
}

/** The writes may reach only cells that have died and been corrected for, and then the life has no end. */
function watchForStall({ cells, recorder }: DyingDevice, config: Config, hasData: boolean): () => void {
  const patience = Math.max(config.lifetime.writeBudget, idealWrites(config));
  const { onDeath } = cells;
  let lastDeath = 0;
  cells.onDeath = (page, line) => {
    lastDeath = recorder.writes;
    onDeath?.(page, line);
  };
  return () => {
    if (recorder.writes - lastDeath <= patience) return;
    const [cause, remedy] = hasData
      ? ["the trace's data flips too few cells", "add --set trace.data=ignore for random data"]
      : ["the trace writes too few lines", "choose a leveler that spreads the writes"];
    throw new InputError(
      `under scheme ${config.scheme}, ${cause} to wear the device out: no cell has died in ${formatNumber(patience)} line writes; raise lifetime.writeBudget, or ${remedy}`,
    );
  };
}
