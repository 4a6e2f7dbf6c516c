// The command as a whole process: its start, its speed fresh and aged, and its memory.
import { spawnSync } from "node:child_process";
import { temporaryTrace, WORKLOADS, writeTrace } from "./peers/trace.js";
import {
  chalco,
  inTurn,
  medianSeconds,
  peakMegabytes,
  realTrace,
  report,
  SPEC_TRACES,
  spawnChalco,
} from "./support.js";

export async function whole() {
  const trace = temporaryTrace();
  const run = (...flags: string[]) => ["run", trace, "--no-baseline", ...flags];

  writeTrace(trace, "ramulator", { requests: 10 });
  const empty = await medianSeconds(() => spawnSync(process.execPath, ["-e", ""]));
  report("an empty Node process", empty, "s");
  report("--help, over that", (await medianSeconds(() => spawnChalco([], ["--help"]))) / empty, "times", { under: 3 });
  report("a ten-line trace, over that", (await medianSeconds(() => chalco(...run()))) / empty, "times", { under: 5 });

  writeTrace(trace, "ramulator", WORKLOADS.uniform);
  const [alone, parallel] = inTurn(
    5,
    () => chalco(...run()),
    () => chalco("run", trace),
  );
  report("1M requests, uniform over 4 GiB", 1e6 / alone, "requests/s");
  report("the same with its baseline, time over that", parallel / alone, "times");
  const peak = peakMegabytes(...run());
  report("1M requests, uniform over 4 GiB: memory", peak, "MB", { under: 400 });
  report("the same on a device of 64 GiB, over that", peakMegabytes(...run("--capacity=64GiB")) / peak, "times");
  const [short, long] = [1e6, 1e7].map((requests) =>
    peakMegabytes("run", "--no-baseline", `--requests=${requests}`, "--set=workload.footprint=4MiB", "--leveler=none"),
  );
  report("ten times the requests over 4 MiB, with no leveler: memory", long / short, "times", { under: 1.2 });

  for (const name of SPEC_TRACES) {
    const path = realTrace(`memory/${name}.gz`);
    if (!path) continue;
    const [fresh, aged] = inTurn(
      5,
      ...["fresh", "stress"].map((age) => () => chalco("run", path, "--no-baseline", `--aged=${age}`)),
    );
    report(`${name}: speed aged to stress, over fresh`, fresh / aged, "times", { atLeast: 1 / 3 });
  }
}
