// Usage: npm run bench -- peers --peer "COMMAND {trace}" [--peer-format NAME] [--requests N] [--rounds N]
import { parseArgs } from "node:util";
import { checkCommand, refuse, runPeer } from "./peers/command.js";
import { TRACE_FORMATS, temporaryTrace, WORKLOADS, writeTrace } from "./peers/trace.js";
import { chalco, inTurn, report } from "./support.js";

const OPTIONS = {
  peer: { type: "string" },
  "peer-format": { type: "string", default: "ramulator" },
  requests: { type: "string", default: "1000000" },
  rounds: { type: "string", default: "3" },
};

export function peers() {
  const { peer, format, requests, rounds } = readOptions();
  if (peer === undefined) {
    console.log('skipped: name a simulator that you have built with --peer "COMMAND {trace}" and --peer-format');
    return;
  }
  checkCommand(peer);
  const trace = temporaryTrace();
  const runChalco = () => chalco("run", trace, "--no-baseline", `--format=${TRACE_FORMATS[format].chalcoFormat}`);
  for (const [name, workload] of Object.entries(WORKLOADS)) {
    writeTrace(trace, format, { ...workload, requests });
    const [ours, theirs] = inTurn(rounds, runChalco, () => runPeer(peer, trace));
    report(`${name}, chalco, whole process`, requests / ours, "requests/s");
    report(`${name}, the peer, whole process`, requests / theirs, "requests/s");
    report(`${name}, chalco's speed over the peer's`, theirs / ours, "times");
  }
}

function readOptions() {
  let values;
  try {
    ({ values } = parseArgs({ options: OPTIONS, allowPositionals: true }));
  } catch (error) {
    refuse(error.message);
  }
  const format = values["peer-format"];
  if (!Object.hasOwn(TRACE_FORMATS, format))
    refuse(`--peer-format is one of ${Object.keys(TRACE_FORMATS).join(", ")}, not "${format}"`);
  const [requests, rounds] = ["requests", "rounds"].map((name) => {
    const count = Number(values[name]);
    return Number.isInteger(count) && count > 0
      ? count
      : refuse(`--${name} is a whole number from 1, not "${values[name]}"`);
  });
  return { peer: values.peer, format, requests, rounds };
}
