import { writeScenario } from "../faults/scenario-text.js";
import { loadStages } from "../stages/load.js";
import { stressStudy } from "../stress/study.js";
import { type CommonFlags, checkInputs, layersWithScenario, printResult, withProgress } from "./command.js";
import { ExitStatus } from "./exit-status.js";
import { SCENARIO } from "./output-kinds.js";
import { publish } from "./outputs.js";
import { warn } from "./terminal.js";

export interface StressFlags extends CommonFlags {
  readonly out?: string;
}

export async function stressCommand(flags: StressFlags): Promise<void> {
  checkInputs([], flags);
  const { layers, scenario } = await layersWithScenario(flags);
  const loaded = await loadStages(layers);
  // A file that cannot be written is refused before the campaign, not after it.
  const namedFile = await flags.outputs.claimIfNamed("--out", flags.out, SCENARIO);
  const result = await withProgress("runs", (onProgress) => stressStudy(loaded, { scenario, onProgress }));
  await printResult(result, flags, () => import("./stress-summary.js"));
  if (!result.shrunk) return;

  process.exitCode = ExitStatus.checkFailed;
  const [{ seed, message }] = result.failures;
  warn(`the run with seed ${seed} failed: ${message}`);
  // A replay's own file already reproduces it.
  if (scenario?.accesses && !namedFile) return;
  const path = flags.out ?? `stress-failure-${seed}.yaml`;
  const file = namedFile ?? (await flags.outputs.claim(path, SCENARIO));
  file.write(
    writeScenario(result.shrunk.scenario, `${result.shrunk.message}\nReplay it with: chalco stress --faults FILE`),
  );
  await publish(file);
  warn(`replay it with: chalco stress --faults ${path}`);
}
