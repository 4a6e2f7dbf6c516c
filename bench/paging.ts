import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random } from "#dist/emulator/random.js";
import { wearStudy } from "#dist/lab/studies/wear/study.js";
import { configOf, medianSeconds, peakMegabytes, realTrace, report } from "./support.js";

const ACCESSES = 6_000_000;

/** A program's own accesses: fetches in a loop, loads near by, and a store anywhere in 64 MiB every twentieth. */
function lackeyTrace() {
  const random = new Random(1);
  const records = Array.from({ length: ACCESSES }, (_, at) => {
    if (at % 20 === 0) return ` S ${(0x10000000 + 8 * random.below(2 ** 23)).toString(16)},8`;
    return at % 4 === 1
      ? ` L ${(0x7ff000000 + 8 * random.below(2048)).toString(16)},8`
      : `I  ${(0x400000 + 4 * (at % 5000)).toString(16)},4`;
  });
  return records.join("\n");
}

export async function paging() {
  const folder = mkdtempSync(join(tmpdir(), "chalco-"));
  const traces = [join(folder, "lackey")];
  writeFileSync(traces[0], lackeyTrace());
  const seconds = await medianSeconds(() => wearStudy(configOf({ "os.model": "linux" }), { traces }), 3);
  rmSync(folder, { recursive: true });
  report("lackey text through caches, paging and DSA", ACCESSES / seconds, "accesses/s", { atLeast: 3e6 });

  const sjeng = realTrace("memory/458.sjeng.gz");
  if (!sjeng) return;
  const megabytes = peakMegabytes("wear", sjeng, "--os=linux", "--capacity=32GiB", "--passes=128");
  report("458.sjeng, the largest footprint, on 32 GiB, 128 passes", megabytes, "MB", { under: 1000 });
}
