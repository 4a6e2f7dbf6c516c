import { describe, expect, test } from "vitest";
import { OutputFile } from "../../lab/base/io/output-file.js";
import { convertStudy } from "../../lab/studies/convert/study.js";
import { targetNamed } from "../../lab/studies/convert/targets.js";
import { inspectStudy } from "../../lab/studies/inspect/study.js";
import { configOf } from "../support/bench.js";
import { hasTraces, scratch, TRACES } from "../support/cli.js";

const { folder } = scratch();

describe.skipIf(!hasTraces).each([
  ["memory/403.gcc.gz", "ramulator-cpu", 45_675, 4349],
  ["memory/445.gobmk.gz", "ramulator-cpu", 107_852, 70_252],
  ["memory/458.sjeng.gz", "ramulator-cpu", 71_977, 50_246],
  ["memory/464.h264ref.gz", "ramulator-cpu", 252_571, 122_735],
  ["memory/481.wrf.gz", "ramulator-cpu", 27_328, 16_333],
  ["memory/mase_art.trc.gz", "dramsim", 5365, 33_009],
  ["memory/mediabench-jpegdecode_32.stl", "dramsys", 26_962, 16_181],
  ["storage/log186_twitter.txt", "biotracer", 1591, 12_216],
  ["storage/log106_Messaging.txt", "biotracer", 154, 5548],
  ["storage/rsrch_1.csv", "msr", 42, 13_738],
  ["storage/wdev_3.csv", "msr", 11, 671],
  ["storage/example.ascii", "disksim", 4077, 5923],
  ["storage/tpcc-small.trace", "disksim", 4381, 2618],
  ["storage/blkparse-output.txt", "blkparse", 161, 512],
])("%s (skipped where the real traces are absent)", (name, format, reads, writes) => {
  const trace = `${TRACES}/${name}`;

  test("has its known counts, with no flag", async () => {
    expect(await inspectStudy(configOf(), trace)).toMatchObject({ format, reads, writes });
  });

  test("keeps its bytes, its footprint and its skew through convert", async () => {
    const file = new OutputFile(`${folder}/converted`);
    const target = targetNamed(name.startsWith("memory") ? "nvmain" : "dramsim3");
    await convertStudy(configOf(), { trace, target, file, keepsTimes: true });
    file.finish();
    const [before, after] = [
      await inspectStudy(configOf(), trace),
      await inspectStudy(configOf(), `${folder}/converted`),
    ];
    const kept = ({ bytes, footprint, skew }) => [bytes.read, bytes.written, footprint.pages, skew];
    expect(kept(after)).toEqual(kept(before));
  });
});
