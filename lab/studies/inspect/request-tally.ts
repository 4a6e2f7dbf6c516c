import { InputError } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import type { RequestBatch } from "../../traces/source.js";
import { PageTally } from "./page-tally.js";

/** About 3 GB of counts, for 128 GiB in pages of 4 KiB. */
const MAX_PAGES = 2 ** 25;

/** Sums a trace's requests up. The arrays of two are for reads and writes. */
export class RequestTally {
  readonly requests = [0, 0];
  readonly bytes = [0, 0];
  /** By the index of a device. */
  readonly requestsOfDevice: number[][] = [];
  deviceNames: readonly string[] = [];
  writesWithData = 0;
  largestRequest = 0;
  timeSum = 0;
  earliest = Number.POSITIVE_INFINITY;
  latest = Number.NEGATIVE_INFINITY;
  stepsBack = 0;
  readonly pages: PageTally;

  private lastTime = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly name: string,
    pageSize: number,
  ) {
    this.pages = new PageTally(pageSize);
  }

  add(batch: RequestBatch): void {
    this.deviceNames = batch.devices.names;
    for (let at = 0; at < batch.count; at++) {
      const kind = batch.isWrite[at];
      const device = batch.device[at];
      this.requests[kind]++;
      this.bytes[kind] += batch.size[at];
      this.requestsOfDevice[device] ??= [0, 0];
      this.requestsOfDevice[device][kind]++;
      if (kind === 1 && batch.dataOf(at)) this.writesWithData++;
      this.largestRequest = Math.max(this.largestRequest, batch.size[at]);
      this.noteTime(batch.time[at]);
      this.pages.add(kind === 1, device, batch.address[at], batch.size[at]);
      if (this.pages.device.length > MAX_PAGES) this.refuseFootprint(batch.fileLine[at]);
    }
  }

  private noteTime(time: number): void {
    this.timeSum += time;
    if (time < this.earliest) this.earliest = time;
    if (time > this.latest) this.latest = time;
    if (time < this.lastTime) this.stepsBack++;
    this.lastTime = time;
  }

  private refuseFootprint(line: number): never {
    throw new InputError(
      `${this.name}, line ${line}: the trace touches more than ${formatNumber(MAX_PAGES)} pages, the most that inspect counts; pick a --device, or count larger pages with --set pcm.pageSize=64KiB`,
    );
  }
}
