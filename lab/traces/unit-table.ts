import { SparseLines } from "../../emulator/sparse-lines.js";
import { NONE } from "../../hal/geometry.js";

/** A unit's number is too wide for one word, so a key is a region of so many units and a place within it. */
const REGION_UNITS = 2 ** 16;

/** A number for each of some pages or segments. All devices share it, so that one costs no more than its units. */
export class UnitTable {
  private readonly table = new SparseLines(1, REGION_UNITS);
  /** Its records stand for the regions of devices other than the first, which memory traces never pay for. */
  private regions: SparseLines | undefined = undefined;

  /** `NONE` for a unit that has none. */
  get(device: number, unit: number): number {
    const region = Math.floor(unit / REGION_UNITS);
    const record = this.table.find(this.keyOf(device, region), unit - region * REGION_UNITS);
    return record === NONE ? NONE : this.table.words[record];
  }

  set(device: number, unit: number, value: number): void {
    const record = this.table.add(this.keyOf(device, Math.floor(unit / REGION_UNITS)), unit % REGION_UNITS);
    this.table.words[record] = value;
  }

  private keyOf(device: number, region: number): number {
    if (device === 0) return region;
    this.regions ??= new SparseLines(1, REGION_UNITS);
    return -this.regions.findOrAdd(region, device);
  }
}
