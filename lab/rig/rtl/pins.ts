import { InputError } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import type { Field, Fields, Value } from "./contract/channel.js";
import type { Port } from "./verilator/build.js";
import type { Model } from "./verilator/model.js";

/** One port of a running design. One that the design has left out reads as 0, and takes anything. */
export class Pin {
  private readonly words: Int32Array;
  private readonly first: number;
  private readonly count: number;
  private readonly most: number;

  constructor(
    model: Model,
    private readonly port: Port | undefined,
    private readonly label: string,
    private readonly isWide = false,
  ) {
    this.words = model.pins;
    this.first = port?.firstWord ?? 0;
    this.count = port?.words ?? 0;
    this.most = 2 ** Math.min(port?.bits ?? 32, 32) - 1;
  }

  get number(): number {
    return this.count === 0 ? 0 : this.words[this.first] >>> 0;
  }

  get value(): Value {
    return this.isWide ? this.words.slice(this.first, this.first + this.count) : this.number;
  }

  set(value: Value): void {
    if (this.count === 0) return;
    if (typeof value === "number") {
      if (value > this.most) this.refuse(formatNumber(value));
      this.words[this.first] = value;
    } else {
      if (value.length > this.count) this.refuse(`${value.length} words`);
      this.words.set(value, this.first);
    }
  }

  /** For data whose transfer is over, so that a design which looks at it too late is found out. */
  scramble(): void {
    for (let word = this.first; word < this.first + this.count; word++) this.words[word] ^= this.most;
  }

  private refuse(what: string): never {
    throw new InputError(`${this.label}: ${this.port?.name} has ${this.port?.bits} bits, too few for ${what}`);
  }
}

/** The ports of a model, by name. */
export class Pins {
  private readonly ports: ReadonlyMap<string, Port>;

  constructor(
    private readonly model: Model,
    private readonly label: string,
  ) {
    this.ports = new Map(model.build.ports.map((port) => [port.name, port]));
  }

  has(name: string): boolean {
    return this.ports.has(name);
  }

  get(name: string, { bits }: Field = { bits: 1 }): Pin {
    return new Pin(this.model, this.ports.get(name), this.label, typeof bits === "number" && bits > 32);
  }

  bundle(prefix: string, fields: Readonly<Record<string, Field>> = {}): Bundle {
    return new Bundle(new Map(Object.entries(fields).map(([name, field]) => [name, this.get(prefix + name, field)])));
  }
}

/** The ports that carry the fields of a request or a response. */
export class Bundle {
  private readonly names: readonly string[];

  constructor(private readonly pins: ReadonlyMap<string, Pin>) {
    this.names = [...pins.keys()];
  }

  read(names = this.names): Fields {
    const fields: Fields = {};
    for (const name of names) fields[name] = this.pinOf(name).value;
    return fields;
  }

  write(fields: Fields, names = this.names): void {
    for (const name of names) this.pinOf(name).set(fields[name] ?? 0);
  }

  scramble(names: readonly string[]): void {
    for (const name of names) this.pinOf(name).scramble();
  }

  private pinOf(name: string): Pin {
    return this.pins.get(name) as Pin;
  }
}
