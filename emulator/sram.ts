import { WORD_BYTES } from "../hal/geometry.js";
import type { Shape } from "../hal/shape.js";
import type { ConstantTable, SramArena } from "../hal/sram.js";
import { Claims } from "./claims.js";
import { ControllerHalted } from "./halt.js";

type Block = Int32Array | Uint16Array | Uint8Array;

const CONSTANT_TYPES = [Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array];

/** The memory of the last snapshot that was put back. It serves the next, of any arena. */
let spareCopy: Int32Array | undefined;

/** The arena of one boot. It lists what was claimed, and refuses claims once sealed. */
export class EmulatedSram implements SramArena {
  readonly claims = new Claims("SRAM block");
  readonly constantClaims = new Claims("constant table");
  readonly constantTables = new Map<string, ConstantTable>();

  private readonly arrays = new Map<string, Block>();
  private readonly registerFiles = new Map<string, Record<string, number>>();

  constructor(private readonly budgetBytes: number) {}

  words(name: string, count: number, shape?: Shape): Int32Array {
    this.claim(name, count, WORD_BYTES, shape);
    return this.keep(name, new Int32Array(count));
  }

  halfWords(name: string, count: number, shape?: Shape): Uint16Array {
    this.claim(name, count, Uint16Array.BYTES_PER_ELEMENT, shape);
    return this.keep(name, new Uint16Array(count));
  }

  bytes(name: string, count: number, shape?: Shape): Uint8Array {
    this.claim(name, count, 1, shape);
    return this.keep(name, new Uint8Array(count));
  }

  constants<Table extends ConstantTable>(name: string, table: Table, shape?: Shape): Table {
    const { constantClaims } = this;
    if (!CONSTANT_TYPES.some((type) => table instanceof type)) {
      constantClaims.refuse(name, "must be a typed array of 8, 16 or 32-bit integers, such as Int32Array.from(values)");
    }
    if (this.owns(table)) constantClaims.refuse(name, "is a block of the arena, which is counted already");
    constantClaims.owner = this.claims.owner;
    constantClaims.add(name, table.length, table.BYTES_PER_ELEMENT, shape);
    this.constantTables.set(name, table);
    return table;
  }

  registers<Registers extends Record<string, number>>(name: string, resetValues: Registers, shape?: Shape): Registers {
    const names = Object.keys(resetValues);
    const fields = Object.fromEntries(names.map((register) => [register, 8 * WORD_BYTES]));
    this.claim(name, names.length, WORD_BYTES, shape ?? { entries: 1, fields });
    this.registerFiles.set(name, resetValues);
    return resetValues;
  }

  /** Runs `claim`. What it claims is counted, and its contents are neither shown nor saved, since nothing will use them. */
  withoutContents(claim: () => void): void {
    const kept = [this.arrays, this.registerFiles].map((blocks) => ({ blocks, count: blocks.size }));
    claim();
    for (const { blocks, count } of kept) for (const name of [...blocks.keys()].slice(count)) blocks.delete(name);
  }

  /** For the test bench. */
  array(name: string): Block | undefined {
    return this.arrays.get(name);
  }

  /** Whether an object is the arena, a view of one of its blocks, or one of its register files. */
  owns(object: object): boolean {
    const blocks = [...this.arrays.values()];
    if (ArrayBuffer.isView(object)) return blocks.some(({ buffer }) => buffer === object.buffer);
    return object === this || [...this.registerFiles.values()].includes(object as Record<string, number>);
  }

  registerFile(name: string): Record<string, number> | undefined {
    return this.registerFiles.get(name);
  }

  /** Returns a function that puts everything back as it is now, but for the block that is `leftOut`. */
  snapshot(leftOut?: string): () => void {
    const arrays = [...this.arrays].filter(([name]) => name !== leftOut).map(([, array]) => array);
    const words = arrays.reduce((sum, { length }) => sum + length, 0);
    const saved = spareCopy && spareCopy.length >= words ? spareCopy : new Int32Array(words);
    spareCopy = undefined;
    let offset = 0;
    for (const array of arrays) {
      saved.set(array, offset);
      offset += array.length;
    }
    const files = [...this.registerFiles.values()].map((file) => [file, { ...file }]);
    return () => {
      for (const array of arrays.reverse()) {
        offset -= array.length;
        array.set(saved.subarray(offset, offset + array.length));
      }
      for (const [file, values] of files) Object.assign(file, values);
      spareCopy = saved;
    };
  }

  private keep<Kind extends Block>(name: string, array: Kind): Kind {
    this.arrays.set(name, array);
    return array;
  }

  private claim(name: string, count: number, unitBytes: number, shape: Shape | undefined): void {
    const [bytes, left] = [count * unitBytes, this.budgetBytes - this.claims.totalBytes()];
    this.claims.add(name, count, unitBytes, shape);
    if (bytes > left) throw new SramExhausted(`SRAM block "${name}" needs ${bytes} bytes, and ${left} are left`);
  }
}

/** Unlike the other ways to halt, this one can be the fault of the settings. */
export class SramExhausted extends ControllerHalted {}
