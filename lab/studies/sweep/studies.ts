import { formatNumber } from "../../base/units.js";
import type { OnProgress } from "../../base/work.js";
import { resolveConfig } from "../../config/resolve.js";
import { writeScenario } from "../../rig/faults/scenario-text.js";
import type { ResultHeader } from "../header.js";
import type { LoadedTask } from "./point-task.js";
import type { StudyName } from "./result.js";

export interface Finding {
  readonly result: ResultHeader<StudyName>;
  /** Present if the command would have ended with a failed check. */
  readonly failure?: string;
  /** A scenario that replays the failure. */
  readonly replay?: string;
}

/** Each runs a point as its command would. A thread loads only the one that it needs. */
export const STUDIES: Record<StudyName, (task: LoadedTask, onProgress: OnProgress) => Promise<Finding>> = {
  async run({ layers, traces, baseline, scenario }, onProgress) {
    const { runStudy } = await import("../run/study.js");
    const result = await runStudy(resolveConfig(layers), { traces, baseline, scenario, onProgress });
    const [wrong, lost] = [result.integrity.wrongReads, result.requests.uncorrectableReads];
    if (wrong + lost === 0) return { result };
    return { result, failure: `wrong reads: ${formatNumber(wrong)}; uncorrectable reads: ${formatNumber(lost)}` };
  },

  async wear({ layers, traces }, onProgress) {
    const { wearStudy } = await import("../wear/study.js");
    return { result: await wearStudy(resolveConfig(layers), { traces, onProgress }) };
  },

  async lifetime({ layers, traces }, onProgress) {
    const { lifetimeStudy } = await import("../lifetime/study.js");
    return { result: await lifetimeStudy(layers, { traces, onProgress }) };
  },

  async spares({ layers }) {
    const { sparesStudy } = await import("../spares/study.js");
    return { result: sparesStudy(resolveConfig(layers)) };
  },

  async stress({ layers, scenario }, onProgress) {
    const { stressStudy } = await import("../stress/study.js");
    const result = await stressStudy(layers, { scenario, onProgress });
    if (result.failures.length === 0) return { result };
    const [{ seed, message }] = result.failures;
    const { shrunk } = result;
    const replay = shrunk && writeScenario(shrunk.scenario, shrunk.message);
    return { result, failure: `the run with seed ${seed} failed: ${message}`, replay };
  },
};
