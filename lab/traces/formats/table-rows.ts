import { listChoices } from "../../units.js";
import { BadRecord, Keywords } from "../record-cursor.js";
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

/** The cursor's method for a number, by the base of its column. */
const READ_IN_BASE = { hex: "bareHexadecimal", dec: "decimal", any: "integer" };
const SKIP_IN_BASE = { hex: "skipHexadecimal", dec: "skipDecimal", any: "skipField" };

/** The statement that reads a field. `title` is an expression. */
function sourceOfField(column: Column, role: Role | "other", title: string, shape: RowShape): string {
  const read = (method: string): string => `record.${method}(${title})`;
  const base = column.base ?? "any";
  switch (role) {
    case "operation":
      return isOddOrEven(column.words)
        ? `operation = byParity[${read("bareHexadecimal")} & 1]`
        : `operation = record.keyword(${title}, operations)`;
    case "address":
    case "sector":
      return `address = ${sourceOfAddress(column, read, shape)}${timesUnit(shape.addressUnit)}`;
    case "size":
      return `size = checkedSize(${read(READ_IN_BASE[base])}${timesUnit(shape.sizeUnit)}${shape.isUnfiltered ? `, ${MAX_ACCESS_BYTES}` : ""})`;
    case "time":
      return `time = ${read(shape.countsFromZero ? "cycle" : "timeSinceFirst")}`;
    case "instructions":
      // An unfiltered record's time includes its own instruction.
      return `time = ${read("decimal")} + ${Number(shape.isUnfiltered)}`;
    case "host":
      return `host = ${read("word")}`;
    case "device":
      return `device = ${read(base === "dec" ? "decimal" : "word")}`;
    case "data":
      return `dataBytes = record.bytes(${title}, batch)`;
    case "rest":
      return "record.skipRest()";
    case "other":
      return read(SKIP_IN_BASE[base]);
  }
}

function sourceOfAddress({ name, base }: Column, read: (method: string) => string, { isDeclared }: RowShape): string {
  const isVirtual = name.startsWith("v");
  if (base === "dec") return read("decimal");
  if (base === "hex") return read(!isDeclared ? "wideHexadecimal" : isVirtual ? "virtualAddress" : "hexadecimal");
  return isVirtual ? `(record.atHexPrefix ? ${read("virtualAddress")} : ${read("address")})` : read("address");
}

function timesUnit(bytes: number): string {
  return bytes === 1 ? "" : ` * ${bytes}`;
}

/** The body of a function that makes a `Parse`. It has only what the table needs, and no text of the user's. */
function sourceOfParser(shape: RowShape, operations: readonly (Operation | undefined)[]): string {
  const { columns, roles, isBlock, isDeclared } = shape;
  const fields = columns.map((column, index) => {
    const [role, title] = [roles[index], `titles[${index}]`];
    const source = sourceOfField(column, role, title, shape);
    if (column.isOptional && index === columns.length - 1) return `if (record.hasField) ${source}`;
    const mayBeEmpty = column.isOptional || (!isDeclared && (role === "data" || (role === "size" && !isBlock)));
    return mayBeEmpty ? `if (record.hasValue) ${source}; else if (record.hasField) record.skipField(${title})` : source;
  });
  const only = (isNeeded: boolean, source: string): string => (isNeeded ? source : "");
  const isWrite = `operation === ${Operation.write}`;
  const hasSize = roles.includes("size") || roles.includes("data");
  return `
    let lastHost, lastDevice, index = 0;
    return (record, batch) => {
      let operation = ${Operation.read}, address = 0, time = 0, host = "", device = 0, size, dataBytes;
      ${fields.join(";")};
      ${only(operations.includes(Operation.skip), `if (operation === ${Operation.skip}) return batch.truncate(batch.count)`)};
      ${only(shape.isUnfiltered && operations.includes(Operation.fetch), `if (operation === ${Operation.fetch}) time = 1`)};
      ${only(hasSize || shape.addressUnit > 1, "checkedOffset(address)")};
      ${only(roles.includes("data"), "size = sizeWithData(size, dataBytes)")};
      ${only(isBlock, roles.includes("host") ? FIND_DEVICE_ON_HOST : "index = batch.devices.indexOf(device)")};
      ${only(hasSize, `if (size !== undefined) return batch.addBlock(${isWrite}, index, address, size, time)`)};
      batch.addLineOf(index, ${isWrite}, address, time);
    };`;
}

/** Joining the two into a name would take most of a record's time. */
const FIND_DEVICE_ON_HOST = `
  if (host !== lastHost || device !== lastDevice) index = batch.devices.indexOf(host.toLowerCase() + ":" + device);
  lastHost = host;
  lastDevice = device`;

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

/**
 * Returns a maker of parsers. Each table gets code of its own, since one loop over the columns of any table took 40%
 * longer on short records.
 */
export function rowParser(shape: RowShape): () => Parse {
  const column = shape.columns[shape.roles.indexOf("operation")];
  const operations = operationsOf(column);
  const { odd, even } = column.words ?? {};
  const scope = {
    titles: shape.columns.map(({ title }, index) => title || `column ${index + 1}`),
    operations,
    // The one that is not named is the other operation.
    byParity: [even ?? Number(odd === Operation.read), odd ?? Number(even === Operation.read)],
    checkedOffset,
    checkedSize,
    sizeWithData,
  };
  const source = `"use strict"; const { ${Object.keys(scope)} } = scope; ${sourceOfParser(shape, operations.meanings)}`;
  const makeParser = new Function("scope", source);
  return () => makeParser(scope);
}
