import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Config } from "#dist/lab/config/schema.js";
import { prepareStreams } from "#dist/lab/traces/open.js";
import { configOf, medianSeconds, peakMegabytes, report, type Target } from "./support.js";

const RECORDS = 1_000_000;
const TARGET = { atLeast: 10_000_000 };

/** Scattered over 256 MiB. */
const addressOf = (index: number) => 64 * (Math.imul(index, 0x9e3779b1) >>> 10);
const hexOf = (index: number) => `0x${addressOf(index).toString(16)}`;

type RecordText = (index: number) => string;

/** The short records have a target. */
const FORMATS: Record<string, [RecordText, Target?]> = {
  "ramulator-memory": [(index) => `${hexOf(index)} ${index % 3 ? "R" : "W"}`, TARGET],
  "ramulator-cpu": [(index) => `${index % 100} ${addressOf(index)}`, TARGET],
  dramsim: [(index) => `${hexOf(index)} ${index % 3 ? "READ" : "WRITE"} ${index}`],
  csv: [(index) => (index === 0 ? "operation,address" : `${index % 3 ? "R" : "W"},${hexOf(index)}`)],
  msr: [(index) => `1281664810${10_000_000 + index},web,1,Write,${addressOf(index)},4096,933`],
  disksim: [(index) => `${1000 * index} ${index % 4} ${addressOf(index) / 8} 8 ${index % 2}`],
};

function writeTrace(path: string, record: RecordText, copies = 1): string {
  const text = Array.from({ length: RECORDS }, (_, index) => `${record(index)}\n`).join("");
  for (let copy = 0; copy < copies; copy++) appendFileSync(path, text);
  return path;
}

/** Every other instruction loads. */
function writeChampsim(path: string): string {
  const trace = Buffer.alloc(64 * RECORDS);
  for (let index = 0; index < RECORDS; index++) {
    trace.writeUInt32LE(0x400000 + 4 * index, 64 * index);
    if (index % 2) trace.writeUInt32LE(addressOf(index), 64 * index + 32);
  }
  writeFileSync(path, trace);
  return path;
}

/** Undefined where the program is absent. */
function writePacked(program: string, path: string): string | undefined {
  const { stdout } = spawnSync(program, ["-1", "-c", path], { maxBuffer: 2 ** 28 });
  if (stdout) writeFileSync(`${path}.${program}`, stdout);
  return stdout ? `${path}.${program}` : undefined;
}

async function parse(config: Config, path: string): Promise<void> {
  const [{ batches }] = await (await prepareStreams(config, [path], 1))();
  while (!(await batches.next()).done);
}

export async function readers() {
  const folder = mkdtempSync(join(tmpdir(), "chalco-bench-"));
  try {
    const config = configOf({});
    const time = async (what: string, path: string, target?: Target) =>
      report(
        `parsing ${what}, from the file to batches`,
        RECORDS / (await medianSeconds(() => parse(config, path))),
        "records/s",
        target,
      );
    for (const [format, [record, target]] of Object.entries(FORMATS))
      await time(format, writeTrace(join(folder, format), record), target);
    await time("champsim", writeChampsim(join(folder, "champsim")));
    for (const program of ["gzip", "xz", "zstd", "bzip2"]) {
      const packed = writePacked(program, join(folder, "ramulator-cpu"));
      if (packed) await time(`ramulator-cpu in ${program}`, packed);
    }
    const [record] = FORMATS["ramulator-memory"];
    // A shorter trace ends before the collector has settled, and its peak varies from run to run.
    const [short, long] = [5, 50].map((copies) =>
      peakMegabytes("inspect", writeTrace(join(folder, `${copies}`), record, copies)),
    );
    report("inspect of 50 million records, peak memory", long, "MB");
    report("the same over that of 5 million records", long / short, "times", { under: 1.1 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
