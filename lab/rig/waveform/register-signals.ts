import type { EmulatedSram } from "../../../emulator/sram.js";
import { identifiersFor } from "../machines.js";
import type { Change, Timeline } from "./timeline.js";
import type { Signal } from "./vcd-file.js";
import { WORD_BITS } from "./widths.js";

interface Register {
  readonly path: string;
  readonly bits: number;
  value: number;
}

/** The register files of one boot. */
export class RegisterSignals {
  private readonly registers: Register[] = [];
  /** By scope, in the order of `registers`. */
  private readonly signals = new Map<string, Signal[]>();

  /** From now on, `onChange` is given the number of each register that takes a new value. */
  constructor(
    private readonly timeline: Timeline,
    sram: EmulatedSram,
    private readonly onChange: (register: number) => void,
  ) {
    const claims = sram.claims.list.filter(({ name }) => sram.registerFile(name));
    const fileIdentifiers = identifiersFor(claims.map(({ name }) => name));
    for (const [index, { name, fields }] of claims.entries()) {
      const file = sram.registerFile(name) as Record<string, number>;
      const keys = Object.keys(file);
      for (const [place, identifier] of identifiersFor(keys).entries()) {
        const key = keys[place];
        const bits = fields[key] >= 1 ? Math.ceil(fields[key]) : WORD_BITS;
        this.watch(file, key, { path: `registers.${fileIdentifiers[index]}.${identifier}`, bits, value: file[key] });
      }
    }
  }

  /** A user's JavaScript may have put anything into a register. */
  one(scope: string, register: number): Change {
    return [this.signalsIn(scope)[register], Number(this.registers[register].value)];
  }

  all(scope: string): Change[] {
    return this.registers.map((_, register) => this.one(scope, register));
  }

  /** The file stays the same object, since the arena knows it by that. */
  private watch(file: object, key: string, register: Register): void {
    const number = this.registers.push(register) - 1;
    Reflect.defineProperty(file, key, {
      get: () => register.value,
      set: (value: number) => {
        if (value === register.value) return;
        register.value = value;
        this.onChange(number);
      },
    });
  }

  private signalsIn(scope: string): Signal[] {
    const signals =
      this.signals.get(scope) ?? this.registers.map(({ path, bits }) => this.timeline.signal(`${scope}.${path}`, bits));
    this.signals.set(scope, signals);
    return signals;
  }
}
