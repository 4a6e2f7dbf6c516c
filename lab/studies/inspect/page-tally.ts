import { LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { UnitTable } from "../../traces/unit-table.js";

/** The lines read and written in each page of each device, in the trace's own addresses. Pages count by first touch. */
export class PageTally {
  readonly device: number[] = [];
  readonly address: number[] = [];
  readonly lineReads: number[] = [];
  readonly lineWrites: number[] = [];

  private readonly indexes = new UnitTable();

  constructor(private readonly pageSize: number) {}

  add(isWrite: boolean, device: number, address: number, size: number): void {
    const { pageSize } = this;
    const counts = isWrite ? this.lineWrites : this.lineReads;
    const end = address + size;
    for (let from = address; from < end; ) {
      const page = Math.floor(from / pageSize);
      const to = Math.min((page + 1) * pageSize, end);
      counts[this.indexOf(device, page)] += Math.ceil(to / LINE_BYTES) - Math.floor(from / LINE_BYTES);
      from = to;
    }
  }

  /** How many aligned units of a size, on any device, hold a page. */
  unitsOf(unitSize: number): number {
    const seen = new UnitTable();
    let units = 0;
    for (const [index, device] of this.device.entries()) {
      const unit = Math.floor(this.address[index] / unitSize);
      if (seen.get(device, unit) === NONE) seen.set(device, unit, units++);
    }
    return units;
  }

  private indexOf(device: number, page: number): number {
    const known = this.indexes.get(device, page);
    if (known !== NONE) return known;
    this.indexes.set(device, page, this.device.length);
    this.address.push(page * this.pageSize);
    this.lineReads.push(0);
    this.lineWrites.push(0);
    return this.device.push(device) - 1;
  }
}
