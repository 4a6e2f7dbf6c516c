import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chalco, inTurn, report, seconds } from "./support.js";

export function stress() {
  report("stress --runs 1000, one worker", seconds("stress", "--runs=1000", "--workers=1"), "s", { under: 60 });
  // Long enough that each thread's compiling is a small part.
  const [one, two] = [1, 2].map((workers) => seconds("stress", "--runs=4000", `--workers=${workers}`));
  report("stress --runs 4000, two workers against one", one / two, "times as fast", { atLeast: 1.7 });
  faultsByAddress();
}

function faultsByAddress() {
  const folder = mkdtempSync(join(tmpdir(), "chalco-bench-"));
  const scenario = join(folder, "faults.json");
  const faults = Array.from({ length: 1000 }, (_, at) => ({ at, fault: "stuck", address: 4096 * at, bit: 1 }));
  writeFileSync(scenario, JSON.stringify({ version: 1, faults }));
  const runOn = (capacity: string) => () =>
    chalco("run", `--capacity=${capacity}`, "--requests=2000", "--no-baseline", `--faults=${scenario}`);
  const [small, large] = inTurn(3, runOn("4GiB"), runOn("400GiB"));
  rmSync(folder, { recursive: true });
  report("1,000 faults by address, 400 GiB against 4 GiB", large / small, "times as long", { under: 1.5 });
}
