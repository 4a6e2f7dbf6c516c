import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MAIN, ROOT, report, type Target } from "./support.js";

const REQUESTS = 1_000_000;
const IN_FLIGHT = 32;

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
  const play = (name: string, atOnce: number, turnaroundCycles: number, target?: Target): number => {
    const options = { env: { ...process.env, CHALCO: MAIN }, encoding: "utf8" } as const;
    const output = execFileSync(host, [REQUESTS, IN_FLIGHT, atOnce, turnaroundCycles].map(String), options);
    const { seconds, trips, idleTrips } = JSON.parse(output);
    report(`C++ client, ${IN_FLIGHT} in flight, ${name}`, REQUESTS / seconds, "requests/s", target);
    report("  its round trips", trips / REQUESTS, "a request");
    return idleTrips;
  };
  play("refilled after 16 completions", 16, 0, { atLeast: 100_000 });
  play("each 1,000 cycles after a completion", 1, 1000);
  const idleTrips = play("each in the cycle of a completion", 1, 0);
  report("A million idle cycles, one at a time", idleTrips, "round trips", { under: 1 });
}
