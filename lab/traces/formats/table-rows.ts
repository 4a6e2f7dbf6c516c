import { BadRecord, Keywords } from "../record-cursor.js";
import type { Column } from "./columns.js";
import { checkedOffset, checkedSize, Operation, type Parse, type Role, sizeWithData } from "./format.js";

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

/** What a field holds, and how it is written. */
const Field = {
  hexAddress: 0,
  operation: 1,
  address: 2,
  cycle: 3,
  time: 4,
  size: 5,
  decimalAddress: 6,
  decimalSize: 7,
  deviceNumber: 8,
  host: 9,
  otherDecimal: 10,
  flags: 11,
  deviceName: 12,
  instructions: 13,
  statedHexAddress: 14,
  virtualHexAddress: 15,
  virtualAddress: 16,
  hexSize: 17,
  data: 18,
  otherHex: 19,
  other: 20,
  rest: 21,
} as const;

function fieldOf({ name, base, words }: Column, role: Role | "other", shape: RowShape): number {
  if (role === "operation") return isOddOrEven(words) ? Field.flags : Field.operation;
  if (role === "time") return shape.countsFromZero ? Field.cycle : Field.time;
  if (role === "device") return base ? Field.deviceNumber : Field.deviceName;
  if (role === "size") return { hex: Field.hexSize, dec: Field.decimalSize, any: Field.size }[base ?? "any"];
  if (role === "other") return { hex: Field.otherHex, dec: Field.otherDecimal, any: Field.other }[base ?? "any"];
  if (role !== "address" && role !== "sector") return Field[role];
  if (base === "dec") return Field.decimalAddress;
  if (base === "hex" && !shape.isDeclared) return Field.statedHexAddress;
  if (name.startsWith("v")) return base ? Field.virtualHexAddress : Field.virtualAddress;
  return base ? Field.hexAddress : Field.address;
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
  if (words) return new Keywords(words);
  const [yes, no] = ["1+true+yes", "0+false+no"];
  if (name === "isread") return new Keywords(meaning(yes, no));
  if (name === "iswrite" || name === "write") return new Keywords(meaning(no, yes));
  // 0 and 1 are not among them, since formats disagree on which is the write.
  return new Keywords(
    meaning(`${BUS_READS}+RD+LOAD+LD+L+FETCH`, `${BUS_WRITES}+WR+STORE+ST+S`),
    "R, W, read, write or the like (--columns takes others, as op:read=0:write=1)",
  );
}

/** Returns a maker of parsers. One loop with a switch is as fast as a parser written for the format; closures are not. */
export function rowParser(shape: RowShape): () => Parse {
  const { columns, roles, isBlock, isUnfiltered, addressUnit, sizeUnit } = shape;
  const fields = columns.map((column, index) => fieldOf(column, roles[index], shape));
  const titles = columns.map(({ title }, index) => title || `column ${index + 1}`);
  const mayBeEmpty = columns.map(
    ({ isOptional }, index) => isOptional === true || roles[index] === "data" || (roles[index] === "size" && !isBlock),
  );
  const operationColumn = columns[roles.indexOf("operation")];
  const operations = operationsOf(operationColumn);
  const { odd, even } = operationColumn.words ?? {};
  const byParity = [even ?? 1 - odd, odd ?? 1 - even];
  // What an unfiltered record counts is the instructions before its own.
  const ownInstruction = Number(isUnfiltered);
  return () => {
    // Joining the two into a name would take most of a record's time.
    let last = { host: "", device: "" as string | number, index: 0 };
    return (record, batch) => {
      let operation: number = Operation.read;
      let address = 0;
      let time = 0;
      let host = "";
      let device: string | number = 0;
      let size = -1;
      let dataBytes: number | undefined;
      for (let index = 0; index < fields.length; index++) {
        const title = titles[index];
        if (mayBeEmpty[index] && !record.hasValue) {
          if (record.hasField) record.skipField(title);
          continue;
        }
        // biome-ignore format: a row for each kind of field
        switch (fields[index]) {
          case Field.hexAddress: address = record.hexadecimal(title); break;
          case Field.operation: operation = record.keyword(title, operations); break;
          case Field.address: address = record.address(title); break;
          case Field.cycle: time = record.cycle(title); break;
          case Field.time: time = record.timeSinceFirst(title); break;
          case Field.size: size = record.integer(title); break;
          case Field.decimalAddress: address = record.decimal(title); break;
          case Field.decimalSize: size = record.decimal(title); break;
          case Field.deviceNumber: device = record.decimal(title); break;
          case Field.host: host = record.word(title); break;
          case Field.otherDecimal: record.decimal(title); break;
          case Field.flags: operation = byParity[record.bareHexadecimal(title) % 2]; break;
          case Field.deviceName: device = record.word(title); break;
          case Field.instructions: time = record.decimal(title) + ownInstruction; break;
          case Field.statedHexAddress: address = record.wideHexadecimal(title); break;
          case Field.virtualHexAddress: address = record.virtualAddress(title); break;
          case Field.virtualAddress: address = record.atHexPrefix ? record.virtualAddress(title) : record.address(title); break;
          case Field.hexSize: size = record.bareHexadecimal(title); break;
          case Field.data: dataBytes = record.bytes(title, batch); break;
          case Field.otherHex: record.skipHexadecimal(title); break;
          case Field.other: record.skipField(title); break;
          default: record.skipRest();
        }
      }
      if (operation === Operation.skip) return batch.truncate(batch.count);
      if (isUnfiltered && operation === Operation.fetch) time = 1;
      if (isBlock && (host !== last.host || device !== last.device))
        last = { host, device, index: batch.devices.indexOf(host ? `${host.toLowerCase()}:${device}` : device) };
      const isWrite = operation === Operation.write;
      const offset = checkedOffset(address * addressUnit);
      const bytes = sizeWithData(size < 0 ? undefined : checkedSize(size * sizeUnit), dataBytes);
      if (bytes === undefined) batch.addLineOf(last.index, isWrite, offset, time);
      else batch.addBlock(isWrite, last.index, offset, bytes, time);
    };
  };
}
