import { availableParallelism } from "node:os";
import { InputError, need } from "../../base/input-error.js";
import { SCENARIO } from "../../base/io/output-kinds.js";
import { designIn, isGiven, mergeLayers } from "../../config/layers.js";
import type { ParsedSettings } from "../../config/schema.js";
import { quoteForShell } from "../../report/shell.js";
import { writeScenario } from "../../rig/faults/scenario-text.js";
import type { Finding, Job, Once } from "../definition.js";
import { claimRecording, type RecordingFlags } from "../recording.js";
import { prepareDesign } from "../rtl.js";
import { Campaign, checkCapacity } from "./campaign.js";
import { type StressResult, stressStudy } from "./study.js";

type StressJob = Job<
  RecordingFlags & Partial<{ out: string; runs: string; workers: number; minutes: number; stopsAtFailure: boolean }>
>;

/** Each run draws the settings that are not given, so only a draw shows whether the given ones can work. */
export async function check({ layers, scenario }: Job, once: Once): Promise<ParsedSettings> {
  const given = mergeLayers(layers);
  if (isGiven(layers, "capacity")) checkCapacity(given.capacity);
  // A user's stage may hang or crash, and so runs only where the work is done.
  if (scenario?.accesses || given.firmware.length > 0 || given.rtl) return given;
  const unseeded = layers.map(({ settings }) => ({ ...(settings as object), seed: undefined }));
  once(unseeded, () => {
    try {
      new Campaign([...layers, { origin: "stress", settings: { "stress.accesses": 1 } }], undefined).run(given.seed);
    } catch (error) {
      // Anything else is a finding, which the campaign itself will report.
      if (error instanceof InputError) throw error;
    }
  });
  return given;
}

export async function perform(job: StressJob): Promise<Finding<StressResult>> {
  const { flags, scenario, shell } = job;
  const isReplay = scenario?.accesses !== undefined;
  need(
    isReplay || (flags.vcd ?? flags.transactions) === undefined,
    `${flags.vcd === undefined ? "--transactions" : "--vcd"} records one replay, not a campaign; add --faults FILE with a scenario that has accesses, such as a failure's`,
  );
  for (const flag of ["runs", "minutes"] as const) {
    if (isReplay && flags[flag] !== undefined) shell?.warn(`--${flag} has no effect: a replay is one run`);
  }
  await prepareDesign(job);
  // A file that cannot be written is refused before the campaign, not after it.
  const namedFile = await shell?.outputs.claimIfNamed("--out", flags.out, SCENARIO);
  const recording = shell && (await claimRecording(shell, flags, "replay"));
  const { workers = job.mayUseThreads ? availableParallelism() : 1, minutes, stopsAtFailure } = flags;
  let cause: unknown;
  // With RTL that takes long, and a scenario is mostly shrunk already.
  const shrinksReplay = !designIn(job.layers) || namedFile !== undefined;
  const onFailure = (failure: Error): void => {
    cause = failure.cause;
  };
  const result = await job.follow("runs", (onProgress) =>
    stressStudy(job.layers, {
      scenario,
      workers,
      minutes,
      recording,
      onProgress,
      stopsAtFailure,
      shrinksReplay,
      onFailure,
    }),
  );
  await shell?.publish(...(recording?.files ?? []));
  const { shrunk, failures } = result;
  if (failures.length === 0) return { result };

  const [{ seed, message }] = failures;
  const failure = `the run with seed ${seed} failed: ${message}`;
  if (!shell) return { result, failure, replay: shrunk && writeScenario(shrunk.scenario, shrunk.message) };
  // A replay's own file already reproduces it, with the flags that were given.
  if (!shrunk || (isReplay && !namedFile)) return { result, failure, cause };
  const path = flags.out ?? `stress-failure-${seed}.yaml`;
  shrunk.command = `chalco stress --faults ${quoteForShell(path)}`;
  const afterwards = async (): Promise<void> => {
    const file = namedFile ?? (await shell.outputs.claim(path, SCENARIO));
    file.write(writeScenario(shrunk.scenario, `${shrunk.message}\nReplay it with: chalco stress --faults FILE`));
    await shell.publish(file);
    shell.warn(`replay it with: ${shrunk.command}`);
  };
  return { result, failure, cause, afterwards };
}
