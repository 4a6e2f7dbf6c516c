import { ACCESSES } from "../../base/io/output-kinds.js";
import { formatNumber } from "../../base/units.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config } from "../../config/schema.js";
import type { RunResult } from "../../engine/result.js";
import { checkScenarioOfRun } from "../../rig/faults/script.js";
import type { Spool } from "../../traces/spool.js";
import type { Finding, Job, Once } from "../definition.js";
import { peekAtTraces } from "../peek.js";
import type { RecordingFlags } from "../recording.js";
import { prepareDesign } from "../rtl.js";
import { AccessesCsv } from "./accesses-csv.js";
import { hasRoomForThreads } from "./helper-thread.js";
import { runStudy } from "./study.js";

type RunJob = Job<RecordingFlags & Partial<{ baseline: boolean; accesses: string; spool: Spool }>>;

export async function check({ layers, operands, scenario }: Job, once: Once): Promise<Config> {
  const config = resolveConfig(layers);
  const addressing = await peekAtTraces(operands, config, once);
  if (scenario) checkScenarioOfRun(scenario, config, addressing === "physical");
  return config;
}

export async function perform(job: RunJob): Promise<Finding<RunResult>> {
  const { flags, scenario, shell } = job;
  const config = resolveConfig(job.layers);
  shell?.outputs.respect(config);
  await prepareDesign(job);
  const isRecorded = shell && (flags.vcd ?? flags.vcdWindow ?? flags.transactions) !== undefined;
  const recording = isRecorded
    ? await (await import("../recording.js")).claimRecording(shell, flags, "run")
    : undefined;
  const accessesFile = await shell?.outputs.claimIfNamed("--accesses", flags.accesses, ACCESSES);
  const options = {
    ...recording?.start(config),
    traces: flags.spool ? [flags.spool] : job.operands,
    scenario,
    baseline: flags.baseline ?? true,
    mayUseThreads: job.mayUseThreads && hasRoomForThreads(),
    accesses: accessesFile && new AccessesCsv(accessesFile),
  };
  const result = await job.follow("requests", (onProgress) => runStudy(config, { ...options, onProgress }));
  recording?.finish(result.elapsedCycles);
  await shell?.publish(accessesFile, ...(recording?.files ?? []));
  return findingOf(result);
}

function findingOf(result: RunResult): Finding<RunResult> {
  const { integrity, requests, device } = result;
  const refused = `the device wore out and refused ${formatNumber(requests.refusedWrites)} writes`;
  const remarks = device.readOnly ? [`${refused}, so there is no overhead to report`] : [];
  if (integrity.wrongReads + requests.uncorrectableReads === 0) return { result, remarks };
  const [wrong, lost] = [formatNumber(integrity.wrongReads), formatNumber(requests.uncorrectableReads)];
  remarks.push(`${wrong} reads gave wrong data, and ${lost} were uncorrectable`);
  return { result, remarks, failure: `wrong reads: ${wrong}; uncorrectable reads: ${lost}` };
}
