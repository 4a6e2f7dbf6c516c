import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MAIN, ROOT, report } from "./support.js";

const REQUESTS = 1_000_000;
const GOAL = { atLeast: 100_000 };

export function bridges() {
  const build = mkdtempSync(join(tmpdir(), "chalco-bench-"));
  try {
    execFileSync("cmake", ["-S", join(ROOT, "bench/bridges"), "-B", build, "-DCMAKE_BUILD_TYPE=Release"]);
    execFileSync("cmake", ["--build", build]);
    measure(join(build, "host"));
  } finally {
    rmSync(build, { recursive: true });
  }
}

function measure(host: string) {
  const play = (inFlight: number, refill: number): { seconds: number; trips: number; idleTrips: number } => {
    const options = { env: { ...process.env, CHALCO: MAIN }, encoding: "utf8" } as const;
    return JSON.parse(execFileSync(host, [REQUESTS, inFlight, refill].map(String), options));
  };
  const each = play(32, 1);
  report("C++ client, 32 in flight, refilled at each completion", REQUESTS / each.seconds, "requests/s", GOAL);
  report("Its round trips", each.trips / REQUESTS, "a request");
  report("The same, refilled at every eighth", REQUESTS / play(32, 8).seconds, "requests/s", GOAL);
  report("One in flight", REQUESTS / play(1, 1).seconds, "requests/s");
  report("A million idle cycles, one at a time", each.idleTrips, "round trips", { under: 1 });
}
