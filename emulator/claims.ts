import type { Shape } from "../hal/shape.js";
import { ControllerHalted } from "./halt.js";

export interface Claim extends Shape {
  readonly name: string;
  readonly owner: string;
  readonly bytes: number;
}

/** What one boot has claimed of one memory, in order. */
export class Claims {
  readonly list: Claim[] = [];
  /** Whoever is being constructed. */
  owner = "shared";

  private readonly names = new Set<string>();
  private bytes = 0;
  private isSealed = false;

  /** `kind` names a claim in messages, as "SRAM block" does. */
  constructor(private readonly kind: string) {}

  /** Claims `count` units of `unitBytes` each. */
  add(name: string, count: number, unitBytes: number, shape?: Shape): void {
    const { entries, fields } = shape ?? { entries: count, fields: { value: 8 * unitBytes } };
    const claim = { name, owner: this.owner, bytes: count * unitBytes, entries, fields };
    if (this.isSealed) this.refuse(name, "was claimed after boot");
    if (typeof name !== "string" || name === "") this.refuse(name, "needs a name");
    if (!Number.isSafeInteger(count) || count < 0) this.refuse(name, `cannot have a size of ${count}`);
    if (this.names.has(name)) this.refuse(name, "was claimed twice");
    if (typeof entries !== "number" || typeof fields !== "object" || fields === null) {
      this.refuse(name, "needs a shape such as { entries: 256, fields: { value: 8 } }, or none");
    }
    if (!(packedBytes(claim) <= claim.bytes)) {
      this.refuse(name, `has ${claim.bytes} bytes, and its shape needs ${packedBytes(claim)}`);
    }
    this.list.push(claim);
    this.names.add(name);
    this.bytes += claim.bytes;
  }

  /** Of one owner, or of all. */
  totalBytes(owner?: string): number {
    if (owner === undefined) return this.bytes;
    return this.list.reduce((sum, claim) => (claim.owner === owner ? sum + claim.bytes : sum), 0);
  }

  seal(): void {
    this.isSealed = true;
  }

  refuse(name: string, problem: string): never {
    throw new ControllerHalted(`${this.kind} "${name}" ${problem}`);
  }
}

/** With no bit to spare between the fields. */
export function packedBytes({ entries, fields }: Shape): number {
  return Math.ceil((entries * Object.values(fields).reduce((sum, bits) => sum + bits, 0)) / 8);
}
