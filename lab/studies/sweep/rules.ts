import { InputError, need } from "../../base/input-error.js";
import { isGiven, mergeLayers } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config, ParsedSettings } from "../../config/schema.js";
import { checkScenarioOfRun } from "../../rig/faults/script.js";
import { addressingOf } from "../../traces/address-map.js";
import { prepareStreams } from "../../traces/open.js";
import { checkProcesses } from "../../traces/operating-system.js";
import type { Addressed } from "../../traces/source.js";
import { checkLifetime } from "../lifetime/study.js";
import { Campaign, checkCapacity } from "../stress/campaign.js";
import { checkWear } from "../wear/study.js";
import type { LoadedTask } from "./point-task.js";

const TAKE_NO_TRACE = ["spares", "stress"];

/** Refuses a point that its study would refuse, without running it. What is slow to find out is found out once. */
export class Rules {
  private readonly streams = new Map<string, readonly Addressed[]>();
  private readonly campaigns = new Set<string>();

  /** Returns the point's settings, parsed. */
  async check(task: LoadedTask): Promise<ParsedSettings> {
    const { study, traces, layers, settings, scenario } = task;
    need(traces.length === 0 || !TAKE_NO_TRACE.includes(study), `${study} takes no trace`);
    for (const name of ["workload.kind", "workload.requests"]) {
      need(traces.length === 0 || !(name in settings), `${name} is for the built-in workloads, and there is a trace`);
    }
    if (study === "stress") return this.checkStress(task);

    const config = resolveConfig(layers);
    if (study === "spares") return config;
    if (study === "lifetime") checkLifetime(layers, traces.length > 0);
    const streams = await this.streamsOf(traces, config);
    const addressing = addressingOf(streams, config);
    if (config.os.model !== "none") checkProcesses(streams, config);
    if (study === "wear") {
      checkWear(config);
      need(
        traces.length + task.configs.length > 0 || "workload.kind" in settings,
        "wear needs a trace, or a built-in workload such as workload: zipf",
      );
    }
    if (scenario) checkScenarioOfRun(scenario, config, addressing);
    return config;
  }

  /** Reads the start of each trace, which shows one in a wrong format. */
  private async streamsOf(traces: readonly string[], config: Config): Promise<readonly Addressed[]> {
    const key = JSON.stringify([traces, config.trace, config.caches.use, config.caches.llc.enabled]);
    const known = this.streams.get(key);
    if (known) return known;
    const streams = await (await prepareStreams(config, traces, 1))();
    for (const { batches } of streams) {
      await batches.next();
      await batches.return?.();
    }
    this.streams.set(
      key,
      streams.map(({ name, addressing }) => ({ name, addressing })),
    );
    return streams;
  }

  /** Each run draws the settings that are not given, so only a draw shows whether the given ones can work. */
  private checkStress({ layers, scenario }: LoadedTask): ParsedSettings {
    const given = mergeLayers(layers);
    if (isGiven(layers, "capacity")) checkCapacity(given.capacity);
    const key = JSON.stringify(layers.map(({ settings }) => ({ ...(settings as object), seed: undefined })));
    // A user's stage may hang or crash, and so runs only on a worker thread.
    if (this.campaigns.has(key) || scenario?.accesses || given.firmware.length > 0) return given;
    this.campaigns.add(key);
    try {
      new Campaign([...layers, { origin: "stress", settings: { "stress.accesses": 1 } }], undefined).run(given.seed);
    } catch (error) {
      // Anything else is a finding, which the point itself will record.
      if (error instanceof InputError) throw error;
    }
    return given;
  }
}
