// Usage: npm run bench -- peers --peer "COMMAND {trace}" [--peer-format NAME] [--requests N] [--rounds N]

import { checkCommand, runPeer } from "./peers/command.js";
import { readOptions } from "./peers/options.js";
import { TRACE_FORMATS, temporaryTrace, WORKLOADS, writeTrace } from "./peers/trace.js";
import { chalco, inTurn, report } from "./support.js";

export function peers() {
  const { peer, format, requests, rounds } = readOptions({ requests: 1e6, rounds: 3 });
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
