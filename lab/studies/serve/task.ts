import { explainFailure } from "../../base/failure.js";
import { need } from "../../base/input-error.js";
import { RECORDED_TRACE } from "../../base/io/output-kinds.js";
import { resolveConfig } from "../../config/resolve.js";
import type { RunResult } from "../../engine/result.js";
import { openMemory } from "../../memory/create.js";
import { checkRecordingName } from "../../memory/recording.js";
import type { CommandJob, Dialogue, Finding } from "../definition.js";
import { Inbox } from "./inbox.js";
import { Outbox } from "./outbox.js";
import { Answer, PROTOCOL_VERSION } from "./records.js";
import { Session } from "./session.js";

type ServeJob = CommandJob<{ record?: string; powerCuts?: boolean }>;

export async function perform(job: ServeJob): Promise<Finding<RunResult>> {
  const dialogue = job.shell.dialogue as Dialogue;
  const [inbox, outbox] = [new Inbox(dialogue), new Outbox(dialogue)];
  const version = inbox.takeGreeting();
  outbox.greet();
  try {
    need(version === PROTOCOL_VERSION, `the host speaks version ${version}, and this server ${PROTOCOL_VERSION}`);
    return { result: await serve(job, inbox, outbox), summaryGoes: "nowhere" };
  } catch (error) {
    try {
      outbox.putText(Answer.failed, 0, explainFailure(error)?.message ?? String(error));
      outbox.flush();
    } catch {
      // The host has gone, and standard error gets the cause in any case.
    }
    throw error;
  }
}

async function serve({ layers, flags, scenario, shell }: ServeJob, inbox: Inbox, outbox: Outbox): Promise<RunResult> {
  const config = resolveConfig(layers);
  shell.outputs.respect(config);
  checkRecordingName(flags.record);
  const record = await shell.outputs.claimIfNamed("--record", flags.record, RECORDED_TRACE);
  const memory = openMemory(config, { scenario, record, powerCuts: flags.powerCuts });
  outbox.tellFacts(memory);
  const report = new Session(memory, outbox).serve(inbox);
  // A host that has its report may count on the file.
  await shell.publish(record);
  outbox.putText(Answer.result, 0, JSON.stringify(report, null, 2));
  outbox.tellReady(memory.now, Infinity);
  return report;
}
