/** A field's role: what the block is given, what it must answer, or what one of its tables holds. */
export type Role = "stimulus" | "expected" | "state";

export interface Field {
  name: string;
  role: Role;
  bits: number;
  msb: number;
  lsb: number;
}

/** Words count from the lowest, as in a line. */
export type Value = number | boolean | ArrayLike<number>;

/** A file for `$readmemh`: one word a line, made of fields, the first of them in the highest bits. */
export class HexTable {
  readonly fields: Field[] = [];
  readonly width: number;

  private readonly lines: string[] = [];

  constructor(
    readonly name: string,
    readonly description: string,
    widths: Partial<Record<Role, Record<string, number>>>,
    readonly parameters: Record<string, number> = {},
  ) {
    const fields = Object.entries(widths).flatMap(([role, named]) =>
      Object.entries(named).map(([name, bits]) => ({ name, role: role as Role, bits })),
    );
    this.width = fields.reduce((sum, { bits }) => sum + bits, 0);
    let lsb = this.width;
    for (const field of fields) {
      lsb -= field.bits;
      this.fields.push({ ...field, msb: lsb + field.bits - 1, lsb });
    }
  }

  get count(): number {
    return this.lines.length;
  }

  get text(): string {
    return `${this.lines.join("\n")}\n`;
  }

  add(values: Record<string, Value>): void {
    let word = 0n;
    for (const { name, bits } of this.fields) {
      const value = toBigInt(values[name]);
      if (value >> BigInt(bits) !== 0n) throw new RangeError(`${value} does not fit in ${this.name}.${name}`);
      word = (word << BigInt(bits)) | value;
    }
    this.lines.push(word.toString(16).padStart(Math.ceil(this.width / 4), "0"));
  }
}

function toBigInt(value: Value): bigint {
  if (typeof value !== "object") return BigInt(value);
  return Array.from(value).reduceRight((high, word) => (high << 32n) | BigInt(word >>> 0), 0n);
}
