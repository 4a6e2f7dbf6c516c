import { Status } from "../../../hal/status.js";
import type { OnProgress } from "../../base/work.js";
import type { WriteSink } from "../../base/write-sink.js";
import { geometryOf, layoutOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { DyingDevice, evenlyWritten } from "../../rig/life/dying-device.js";
import { idealWrites } from "../../rig/life/ideal.js";
import type { Life } from "../../rig/life/life.js";
import { withWearOf } from "../../traces/line-data.js";
import type { Workload } from "../../traces/writes/workload.js";

const WRITES_BETWEEN_REPORTS = 20_000;

/** A replay gives up once no cell has died for this share of the write budget, nor for an ideal life. */
const PATIENT_SHARE = 1 / 4;

export function patienceOf(config: Config): number {
  return Math.max(PATIENT_SHARE * config.lifetime.writeBudget, idealWrites(config));
}

/** Makes every write, round after round over the frames that are left. */
export async function replayEvenly(config: Config, onProgress: OnProgress): Promise<Life> {
  const device = new DyingDevice(
    evenlyWritten(config),
    { hostYieldsFrames: true },
    { hostPages: config.capacity / config.pcm.pageSize },
  );
  const { linesPerPage } = geometryOf(config);
  const frames = new Set(Array(layoutOf(device.rig.config).frames).keys());
  while (frames.size > 0) {
    for (let line = 0; line < linesPerPage; line++) {
      for (const frame of frames) {
        const status = device.writeRandom(frame, line);
        if (status === Status.ok) continue;
        if (status === Status.readOnly) frames.clear();
        frames.delete(frame);
        device.recorder.setUsablePages(frames.size);
      }
    }
    await onProgress(undefined, device.recorder.writes);
  }
  return device.finish();
}

/** Plays the traces again and again through all the firmware. Undefined if cells stop dying, or `mostWrites` run out. */
export async function replayWorkload(
  config: Config,
  workload: Workload,
  onProgress: OnProgress,
  mostWrites = Number.POSITIVE_INFINITY,
): Promise<Life | undefined> {
  const device = new DyingDevice(withWearOf(workload.traces, config), {});
  const { recorder, cells } = device;
  let [lastDeath, isOver] = [0, false];
  cells.onDeath = () => {
    lastDeath = recorder.writes;
    recorder.noteFault();
  };
  const sink: WriteSink = {
    write(page, line, data, continues) {
      if (isOver) return 0;
      if (workload.hasData) device.data.set(data);
      const status = workload.hasData ? device.write(page, line, continues) : device.writeRandom(page, line, continues);
      isOver = status !== Status.ok;
      return 0;
    },
  };
  const { playPass } = await workload.start(sink);
  const patience = patienceOf(config);
  for (let reportAt = 0; !isOver; ) {
    if (recorder.writes > mostWrites || recorder.writes - lastDeath > patience) return undefined;
    const playing = playPass();
    if (playing) await playing;
    if (recorder.writes < reportAt) continue;
    await onProgress(undefined, recorder.writes);
    reportAt = recorder.writes + WRITES_BETWEEN_REPORTS;
  }
  recorder.setUsablePages(0);
  return device.finish();
}
