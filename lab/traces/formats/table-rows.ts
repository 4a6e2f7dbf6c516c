import { listChoices } from "../../base/units.js";
import { BadRecord, Keywords, type RecordCursor } from "../record-cursor.js";
import type { RequestBatch } from "../source.js";
import type { Column } from "./columns.js";
import {
  checkedOffset,
  checkedSize,
  MAX_ACCESS_BYTES,
  Operation,
  type Parse,
  type Role,
  sizeWithData,
} from "./format.js";

/** How to read each row of a table. */
export interface RowShape {
  readonly columns: readonly Column[];
  /** By column: what it is used as. */
  readonly roles: readonly (Role | "other")[];
  readonly isBlock: boolean;
  /** It is a known format's, so the user has vouched for nothing. */
  readonly isDeclared: boolean;
  readonly isUnfiltered: boolean;
  /** Otherwise times count from the first record. */
  readonly countsFromZero: boolean;
  /** In bytes. */
  readonly addressUnit: number;
  readonly sizeUnit: number;
}

/** Those of DRAMSim2 and DRAMsim3. DRAMSim2 takes P_LOCK_WR for a read, but it is the write of a locked update. */
export const BUS_READS = "R+READ+IFETCH+P_FETCH+P_MEM_RD+P_LOCK_RD";
export const BUS_WRITES = "W+WRITE+P_MEM_WR+P_LOCK_WR+BOFF";

/** The ways to read a field. */
const Read = {
  operation: 0,
  oddOrEven: 1,
  hexAddress: 2,
  wideHexAddress: 3,
  virtualHexAddress: 4,
  decimalAddress: 5,
  anyAddress: 6,
  anyVirtualAddress: 7,
  hexSize: 8,
  decimalSize: 9,
  anySize: 10,
  cycle: 11,
  timeSinceFirst: 12,
  instructions: 13,
  host: 14,
  deviceNumber: 15,
  deviceName: 16,
  data: 17,
  skipRest: 18,
  skipHex: 19,
  skipDecimal: 20,
  skipAny: 21,
} as const;
type Read = (typeof Read)[keyof typeof Read];

interface Field {
  readonly title: string;
  readonly read: Read;
  /** A row may end before it, or leave it empty. */
  readonly mayBeAbsent: boolean;
  readonly mayBeEmpty: boolean;
}

function readOf({ name, base, words }: Column, role: Role | "other", shape: RowShape): Read {
  const isVirtual = name.startsWith("v");
  switch (role) {
    case "operation":
      return isOddOrEven(words) ? Read.oddOrEven : Read.operation;
    case "address":
    case "sector":
      if (base === "dec") return Read.decimalAddress;
      if (base !== "hex") return isVirtual ? Read.anyVirtualAddress : Read.anyAddress;
      if (!shape.isDeclared) return Read.wideHexAddress;
      return isVirtual ? Read.virtualHexAddress : Read.hexAddress;
    case "size":
      return { hex: Read.hexSize, dec: Read.decimalSize, any: Read.anySize }[base ?? "any"];
    case "time":
      return shape.countsFromZero ? Read.cycle : Read.timeSinceFirst;
    case "device":
      return base === "dec" ? Read.deviceNumber : Read.deviceName;
    case "rest":
      return Read.skipRest;
    case "other":
      return { hex: Read.skipHex, dec: Read.skipDecimal, any: Read.skipAny }[base ?? "any"];
    default:
      return Read[role];
  }
}

function fieldsOf(shape: RowShape): Field[] {
  const { columns, roles, isBlock, isDeclared } = shape;
  return columns.map((column, index) => {
    const role = roles[index];
    const mayBeAbsent = !!column.isOptional && index === columns.length - 1;
    const mayBeEmpty = !!column.isOptional || (!isDeclared && (role === "data" || (role === "size" && !isBlock)));
    const title = column.title || `column ${index + 1}`;
    return { title, read: readOf(column, role, shape), mayBeAbsent, mayBeEmpty: mayBeEmpty && !mayBeAbsent };
  });
}

/** Reads the rows of one table. */
class RowReader {
  private readonly fields: readonly Field[];
  private readonly operations: Keywords<Operation>;
  private readonly byParity: readonly number[];
  private readonly mostBytes: number | undefined;
  private readonly hasData: boolean;
  private readonly hasHost: boolean;
  private readonly checksOffset: boolean;

  // The row that is being read.
  private operation: number = Operation.read;
  private address = 0;
  private size: number | undefined = undefined;
  private dataBytes: number | undefined = undefined;
  private time = 0;
  private host = "";
  private device: string | number = 0;
  /** Joining a host and a device into a name would take most of a record's time, so the last is remembered. */
  private last = { host: "", device: undefined as string | number | undefined, index: 0 };

  constructor(
    private readonly shape: RowShape,
    operations: Keywords<Operation>,
  ) {
    const { roles, columns } = shape;
    const { odd, even } = columns[roles.indexOf("operation")].words ?? {};
    this.fields = fieldsOf(shape);
    this.operations = operations;
    // The one that is not named is the other operation.
    this.byParity = [even ?? Number(odd === Operation.read), odd ?? Number(even === Operation.read)];
    this.mostBytes = shape.isUnfiltered ? MAX_ACCESS_BYTES : undefined;
    this.hasData = roles.includes("data");
    this.hasHost = roles.includes("host");
    this.checksOffset = this.hasData || roles.includes("size") || shape.addressUnit > 1;
  }

  readonly parse: Parse = (record, batch) => {
    const { fields } = this;
    this.operation = Operation.read;
    this.size = undefined;
    this.dataBytes = undefined;
    this.time = 0;
    this.host = "";
    this.device = 0;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      if (field.mayBeAbsent && !record.hasField) break;
      if (!field.mayBeEmpty || record.hasValue) this.readField(field, record, batch);
      else if (record.hasField) record.skipField(field.title);
    }
    if (this.operation === Operation.skip) batch.truncate(batch.count);
    else this.addTo(batch);
  };

  private readField({ read, title }: Field, record: RecordCursor, batch: RequestBatch): void {
    switch (read) {
      case Read.operation:
        this.operation = record.keyword(title, this.operations);
        return;
      case Read.hexAddress:
        this.address = record.hexadecimal(title);
        return;
      case Read.decimalAddress:
        this.address = record.decimal(title);
        return;
      case Read.cycle:
        this.time = record.cycle(title);
        return;
      case Read.timeSinceFirst:
        this.time = record.timeSinceFirst(title);
        return;
      case Read.decimalSize:
        this.setSize(record.decimal(title));
        return;
      case Read.deviceNumber:
        this.device = record.decimal(title);
        return;
      case Read.anyAddress:
        this.address = record.address(title);
        return;
      case Read.oddOrEven:
        this.operation = this.byParity[record.bareHexadecimal(title) & 1];
        return;
      case Read.wideHexAddress:
        this.address = record.wideHexadecimal(title);
        return;
      case Read.virtualHexAddress:
        this.address = record.virtualAddress(title);
        return;
      case Read.anyVirtualAddress:
        this.address = record.atHexPrefix ? record.virtualAddress(title) : record.address(title);
        return;
      case Read.hexSize:
        this.setSize(record.bareHexadecimal(title));
        return;
      case Read.anySize:
        this.setSize(record.integer(title));
        return;
      case Read.instructions:
        // An unfiltered record's time includes its own instruction.
        this.time = record.decimal(title) + Number(this.shape.isUnfiltered);
        return;
      case Read.host:
        this.host = record.word(title);
        return;
      case Read.deviceName:
        this.device = record.word(title);
        return;
      case Read.data:
        this.dataBytes = record.bytes(title, batch);
        return;
      case Read.skipRest:
        record.skipRest();
        return;
      case Read.skipHex:
        record.skipHexadecimal(title);
        return;
      case Read.skipDecimal:
        record.skipDecimal(title);
        return;
      case Read.skipAny:
        record.skipField(title);
    }
  }

  private setSize(units: number): void {
    this.size = checkedSize(units * this.shape.sizeUnit, this.mostBytes);
  }

  private addTo(batch: RequestBatch): void {
    const { shape, operation } = this;
    const address = this.address * shape.addressUnit;
    const time = shape.isUnfiltered && operation === Operation.fetch ? 1 : this.time;
    if (this.checksOffset) checkedOffset(address);
    const size = this.hasData ? sizeWithData(this.size, this.dataBytes) : this.size;
    const device = shape.isBlock ? this.deviceIn(batch) : 0;
    if (size === undefined) batch.addLineOf(device, operation === Operation.write, address, time);
    else batch.addBlock(operation === Operation.write, device, address, size, time);
  }

  private deviceIn({ devices }: RequestBatch): number {
    const { host, device } = this;
    if (!this.hasHost) return devices.indexOf(device);
    if (host !== this.last.host || device !== this.last.device) {
      this.last = { host, device, index: devices.indexOf(`${host.toLowerCase()}:${device}`) };
    }
    return this.last.index;
  }
}

function isOddOrEven(words: Column["words"]): boolean {
  return words !== undefined && Object.keys(words).every((word) => word === "odd" || word === "even");
}

function meaning(reads: string, writes: string): Record<string, Operation> {
  const entries = [reads, writes].flatMap((words, operation) => words.split("+").map((word) => [word, operation]));
  return Object.fromEntries(entries);
}

function operationsOf({ name, words }: Column): Keywords<Operation> {
  if (words && Object.keys(words).join("").length > Keywords.MOST_LETTERS)
    throw new BadRecord(`expected at most ${Keywords.MOST_LETTERS} letters in all the words for operations`);
  if (words) return new Keywords(words, listChoices(Object.keys(words).sort((a, b) => a.length - b.length)));
  const [yes, no] = ["1+true+yes", "0+false+no"];
  if (name === "isread") return new Keywords(meaning(yes, no));
  if (name === "iswrite" || name === "write") return new Keywords(meaning(no, yes));
  // 0 and 1 are not among them, since formats disagree on which is the write.
  return new Keywords(
    meaning(`${BUS_READS}+RD+LOAD+LD+L+FETCH`, `${BUS_WRITES}+WR+STORE+ST+S`),
    "R, W, read, write or the like (--columns takes others, as op:read=0:write=1)",
  );
}

/** Returns a maker of parsers. */
export function rowParser(shape: RowShape): () => Parse {
  const operations = operationsOf(shape.columns[shape.roles.indexOf("operation")]);
  return () => new RowReader(shape, operations).parse;
}
