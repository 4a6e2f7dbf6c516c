// Usage: npm run bench -- release --release DIR [--requests N] [--rounds N]. DIR holds a build of an earlier release.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { refuse } from "./peers/command.js";
import { readOptions } from "./peers/options.js";
import { temporaryTrace, WORKLOADS, writeTrace } from "./peers/trace.js";
import { inTurn, MAIN, mainOf, report, spawnChalco } from "./support.js";

export function release() {
  const { release: folder, requests, rounds } = readOptions({ requests: 5e6, rounds: 5 });
  if (folder === undefined) {
    console.log("skipped: name the folder of a build of an earlier release with --release DIR");
    return;
  }
  // npm runs a script in the package's root, and says where it was called from.
  const earlier = mainOf(resolve(process.env.INIT_CWD ?? ".", folder));
  if (!existsSync(earlier)) refuse(`There is no ${earlier}: run "npm run setup" in the release's folder`);

  const trace = temporaryTrace();
  const runWith = (main: string) => () => {
    const { completed } = JSON.parse(spawnChalco([], ["run", trace, "--no-baseline"], main).stdout).requests;
    if (completed !== requests) throw new Error(`${main} completed ${completed} of ${requests} requests`);
  };
  for (const [name, workload] of Object.entries(WORKLOADS)) {
    writeTrace(trace, "ramulator", { ...workload, requests });
    const [ours, theirs] = inTurn(rounds, runWith(MAIN), runWith(earlier));
    report(`${name}, this build, whole process`, ours, "s");
    report(`${name}, the release, whole process`, theirs, "s");
    report(`${name}, no slower: this build's speed over the release's`, theirs / ours, "times", { atLeast: 1 });
  }
}
