import { availableParallelism } from "node:os";
import { ExitStatus } from "../../base/exit-status.js";
import { type CommonFlags, checkInputs, layersWithScenario, printResult, withProgress } from "../../cli/command.js";
import { SCENARIO } from "../../cli/output-kinds.js";
import { publish } from "../../cli/outputs.js";
import { warn } from "../../cli/terminal.js";
import { quoteForShell } from "../../report/shell.js";
import { writeScenario } from "../../rig/faults/scenario-text.js";
import { loadStages } from "../../rig/stages/load.js";
import { claimRecording, type RecordingFlags } from "./recording.js";
import { stressStudy } from "./study.js";

export interface StressFlags extends CommonFlags, RecordingFlags {
  readonly out?: string;
  readonly workers?: number;
  readonly minutes?: number;
}

export async function stressCommand(flags: StressFlags): Promise<void> {
  checkInputs([], flags);
  const { layers, scenario } = await layersWithScenario(flags);
  const loaded = await loadStages(layers);
  // A file that cannot be written is refused before the campaign, not after it.
  const namedFile = await flags.outputs.claimIfNamed("--out", flags.out, SCENARIO);
  const recording = await claimRecording(flags, scenario);
  const { workers = availableParallelism(), minutes } = flags;
  const result = await withProgress("runs", (onProgress) =>
    stressStudy(loaded, { scenario, workers, minutes, recording, onProgress }),
  );
  await recording?.publish();
  const { shrunk, failures } = result;
  // A replay's own file already reproduces it, with the flags that were given.
  const isKept = scenario?.accesses !== undefined && !namedFile;
  const path = flags.out ?? `stress-failure-${failures[0]?.seed}.yaml`;
  if (shrunk && !isKept) shrunk.command = `chalco stress --faults ${quoteForShell(path)}`;
  await printResult(result, flags, () => import("./summary.js"));
  if (failures.length === 0) return;

  process.exitCode = ExitStatus.checkFailed;
  warn(`the run with seed ${failures[0].seed} failed: ${failures[0].message}`);
  if (!shrunk || isKept) return;
  const file = namedFile ?? (await flags.outputs.claim(path, SCENARIO));
  file.write(writeScenario(shrunk.scenario, `${shrunk.message}\nReplay it with: chalco stress --faults FILE`));
  await publish(file);
  warn(`replay it with: ${shrunk.command}`);
}
