import type { Access } from "../../../emulator/timing/access.js";
import type { Status } from "../../../hal/status.js";
import type { OutputFile } from "../../base/io/output-file.js";
import { formatAddress } from "../../base/units.js";
import { hostStatus } from "../../rig/host-status.js";
import type { RequestBatch } from "../../traces/source.js";

const COLUMNS = ["index", "trace", "operation", "address", "bytes", "status", "arrivalCycle", "latencyCycles"];

/** Writes a row for each access, in order of issue. A write completes late, and holds back the rows after it. */
export class AccessesCsv {
  /** By access, the two halves of its row, which become known in either order. */
  private readonly requests = new Map<number, string>();
  private readonly timings = new Map<number, string>();
  private nextIndex = 0;
  private causeCount = 0;

  constructor(private readonly file: Pick<OutputFile, "write">) {}

  /** Writes the header, once the firmware has named its causes. */
  begin(causeNames: readonly string[]): void {
    const headings = causeNames.map((name) => (COLUMNS.includes(name) ? `cause.${name}` : name));
    this.causeCount = causeNames.length;
    this.file.write(`${[...COLUMNS, ...headings].join(",")}\n`);
  }

  answered(index: number, trace: number, batch: RequestBatch, position: number, status: Status): void {
    const operation = batch.isWrite[position] === 1 ? "write" : "read";
    const extent = `${formatAddress(batch.address[position])},${batch.size[position]}`;
    this.requests.set(index, `${index},${trace},${operation},${extent},${hostStatus(status)}`);
    this.writeFinishedRows();
  }

  /** A request that a power cut has met may get another answer the second time. */
  restate(index: number, status: Status): void {
    const row = this.requests.get(index);
    if (row) this.requests.set(index, row.replace(/[^,]*$/, hostStatus(status)));
  }

  completed(access: Access): void {
    const cycles = access.cyclesByCause.subarray(0, this.causeCount);
    this.timings.set(access.tag, `${access.arrival},${access.latency},${cycles.join(",")}`);
    this.writeFinishedRows();
  }

  private writeFinishedRows(): void {
    for (; this.requests.has(this.nextIndex) && this.timings.has(this.nextIndex); this.nextIndex++) {
      this.file.write(`${this.requests.get(this.nextIndex)},${this.timings.get(this.nextIndex)}\n`);
      this.requests.delete(this.nextIndex);
      this.timings.delete(this.nextIndex);
    }
  }
}
