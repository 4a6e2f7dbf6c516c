import { formatNumber } from "../base/units.js";
import { BadRecord } from "./record-cursor.js";

const MAX_DEVICES = 65_536;

/** Numbers the devices that a block trace names, in order of appearance. */
export class Devices {
  readonly names: string[] = [];

  private readonly indexes = new Map<string | number, number>();

  /** A device is a number, a name such as a file's, or `host:number`. */
  indexOf(name: string | number): number {
    return this.indexes.get(name) ?? this.add(name);
  }

  /** One on a host goes by its number too. */
  isNamed(index: number, name: string): boolean {
    const known = this.names[index];
    return known === name || known === name.toLowerCase() || known.endsWith(`:${name}`);
  }

  private add(name: string | number): number {
    if (this.names.length === MAX_DEVICES)
      throw new BadRecord(`device: expected at most ${formatNumber(MAX_DEVICES)} different ones`);
    this.indexes.set(name, this.names.length);
    return this.names.push(`${name}`) - 1;
  }
}
