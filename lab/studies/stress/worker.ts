import { workerData } from "node:worker_threads";
import type { Layer } from "../../config/layers.js";
import { checkScenario, type Scenario } from "../../rig/faults/scenario.js";
import { loadStages } from "../../rig/stages/load.js";
import { Campaign } from "./campaign.js";
import { type RunRecord, recordOf } from "./run-record.js";

/** A campaign as plain data. */
export interface CampaignData {
  readonly layers: readonly Layer[];
  readonly scenario: Scenario | undefined;
}

// The pool would wait for ever for a thread that has left without a word.
process.exit = (code) => {
  throw new Error(`process.exit(${code ?? ""}) was called`);
};

let campaign: Promise<Campaign> | undefined;

async function load({ layers, scenario }: CampaignData): Promise<Campaign> {
  return new Campaign(await loadStages(layers), scenario && checkScenario(scenario, () => "the scenario"));
}

/** Makes one run, on a worker thread. */
export default async function run(seed: number): Promise<RunRecord> {
  // The pool keeps its own data first.
  campaign ??= load(workerData[1]);
  return recordOf((await campaign).run(seed));
}
