import { formatNumber } from "../base/units.js";
import type { RequestBatch } from "./source.js";

/** Real traces have a few of each, since their writers log on several cores at once. */
const TOLERATED_SHARE = 0.05;
const REMEDY_FOR_A_FILE = "sort the trace, or add --time-kind relative if each time counts from the record before";

/** Counts, over a whole trace, what its first records may not have shown. */
export class Oddities {
  requests = 0;

  private late = 0;
  private empty = 0;
  private latest = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly hasTimes: boolean,
    private readonly hasSizes: boolean,
  ) {}

  add({ count, time, size }: RequestBatch): void {
    this.requests += count;
    let { latest, late, empty } = this;
    for (let at = 0; this.hasTimes && at < count; at++) {
      if (time[at] < latest) late++;
      else latest = time[at];
    }
    for (let at = 0; this.hasSizes && at < count; at++) if (size[at] === 0) empty++;
    this.latest = latest;
    this.late = late;
    this.empty = empty;
  }

  warnings(remedy = REMEDY_FOR_A_FILE): string[] {
    const ifMany = (count: number, what: string): string[] =>
      count > TOLERATED_SHARE * this.requests
        ? [`${formatNumber(count)} of ${formatNumber(this.requests)} requests ${what}`]
        : [];
    return [
      ...ifMany(this.late, `step back in time, and get no delay; ${remedy}`),
      ...ifMany(this.empty, "have a size of 0, and move no data; if that column is no size, say so with --columns"),
    ];
  }
}
