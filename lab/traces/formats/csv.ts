import { BadRecord, Keywords, quoteExcerpt, type RecordCursor } from "../record-cursor.js";
import { type Column, type Header, NAMES, SIZE_UNITS_BY_NAME, TIME_UNITS_BY_NAME } from "./columns.js";
import {
  checkedOffset,
  checkedSize,
  type Parse,
  type Role,
  SECTOR_BYTES,
  sizeWithData,
  type TraceFormat,
} from "./format.js";
import { DRAMSIM_OPERATIONS } from "./memory.js";

/** 0 and 1 are not among them, since formats disagree on which is the write. */
const OPERATIONS = { RD: false, WR: true, LOAD: false, STORE: true, LD: false, ST: true, L: false, S: true };
const NAMED_OPERATIONS = new Keywords({ ...DRAMSIM_OPERATIONS, ...OPERATIONS, FETCH: false });

function truthsMeaning(isWrite: boolean): Keywords<boolean> {
  return new Keywords({ 1: isWrite, 0: !isWrite, true: isWrite, false: !isWrite, yes: isWrite, no: !isWrite });
}

type Used = Partial<Record<Role, Column>>;

/** The format of a table whose header names an operation and an address. Throws `BadRecord` for the header. */
export function csvFormat(header: Header): TraceFormat {
  const used = usedColumns(header);
  const roles = header.columns.map((column) => (column.role && used[column.role] === column ? column.role : "other"));
  const isBlock = used.device || used.sector || used.address?.name.endsWith("offset");
  const isVirtual = used.address?.name.startsWith("v") ?? false;
  const unknown = header.columns.filter(({ role, title }) => !role && title !== "").map(({ title }) => title);
  return {
    addressing: isBlock ? "block" : isVirtual ? "virtual" : "physical",
    pacing: used.time ? "timestamps" : "back-to-back",
    timeUnit: timeUnitOf(used),
    columns: roles,
    mayHaveData: used.data !== undefined,
    ignoredColumns: unknown.length > 0 && !(used.size && used.time) ? unknown : undefined,
    parser: () => rowParser(header, roles, used, Boolean(isBlock)),
  };
}

function usedColumns({ columns }: Header): Used {
  const used: Used = {};
  for (const [role, names] of Object.entries(NAMES) as [Role, string[]][]) {
    const rank = ({ name }: Column): number => names.indexOf(name);
    const [first, second] = columns.filter((column) => column.role === role).sort((a, b) => rank(a) - rank(b));
    if (second && rank(first) === rank(second)) {
      const titles = `${quoteExcerpt(first.title)} and ${quoteExcerpt(second.title)}`;
      throw new BadRecord(`the columns ${titles} could both be the ${role}; rename one`);
    }
    used[role] = first;
  }
  return { ...used, sector: used.address ? undefined : used.sector };
}

function unitOf<Unit>(column: Column, unit: string, units: ReadonlyMap<string, Unit>, choices: string): Unit {
  if (!units.has(unit)) throw new BadRecord(`column ${quoteExcerpt(column.title)}: expected a unit of ${choices}`);
  return units.get(unit) as Unit;
}

function timeUnitOf({ time, device }: Used): TraceFormat["timeUnit"] {
  if (!time) return undefined;
  if (time.unit) return unitOf(time, time.unit, TIME_UNITS_BY_NAME, "cycles, ps, ns, 100ns, us, ms or s");
  // Those are MSR Cambridge's own names, in another order.
  if (device?.name === "disknumber") return { ifFractional: "s", otherwise: "100ns" };
  return time.name === "clock" ? "cycles" : { ifFractional: "s", otherwise: "ns" };
}

function bytesPerSizeUnit({ size, sector }: Used): number {
  if (!size) return 1;
  const unit = size.unit ?? { sectors: "sectors", bcount: "sectors", bytes: "b", nbytes: "b" }[size.name];
  if (unit === undefined && sector)
    throw new BadRecord(`column ${quoteExcerpt(size.title)} could count bytes or sectors; name it for one of them`);
  return unitOf(size, unit ?? "b", SIZE_UNITS_BY_NAME, "bytes, sectors or KiB");
}

function addressReader({ address, sector }: Used): (record: RecordCursor) => number {
  const { title, name, unit = "b" } = address ?? (sector as Column);
  if (!address) return (record) => record.integer(title) * SECTOR_BYTES;
  if (unit === "hex") return (record) => record.bareHexadecimal(title);
  const scale = unit === "dec" ? 1 : unitOf(address, unit, SIZE_UNITS_BY_NAME, "bytes, sectors or KiB");
  if (!name.startsWith("v")) return (record) => record.integer(title) * scale;
  return (record) => (record.atHexPrefix ? record.virtualAddress(title) : record.integer(title)) * scale;
}

function rowParser({ columns }: Header, roles: TraceFormat["columns"], used: Used, isBlock: boolean): Parse {
  const { name } = used.operation as Column;
  const operations = ["iswrite", "isread", "write"].includes(name)
    ? truthsMeaning(name !== "isread")
    : NAMED_OPERATIONS;
  const titles = columns.map(({ title }, index) => title || `column ${index + 1}`);
  const readAddress = addressReader(used);
  const sizeUnit = bytesPerSizeUnit(used);
  return (record, batch) => {
    let isWrite = false;
    let address = 0;
    let time = 0;
    let host = "";
    let device = "0";
    let stated: number | undefined;
    let dataBytes: number | undefined;
    for (let index = 0; index < roles.length; index++) {
      const role = roles[index];
      const title = titles[index];
      if (role === "operation") isWrite = record.keyword(title, operations);
      else if (role === "address" || role === "sector") address = checkedOffset(readAddress(record));
      else if (role === "time") time = record.timeSinceFirst(title);
      else if (role === "host") host = `${record.word(title).toLowerCase()}:`;
      else if (role === "device") device = record.word(title);
      else if (role === "size" && (isBlock || record.hasValue)) stated = checkedSize(record.integer(title) * sizeUnit);
      else if (role === "data" && record.hasValue) dataBytes = record.bytes(title, (bytes) => batch.roomForData(bytes));
      else record.skipField(title);
    }
    const size = sizeWithData(stated, dataBytes);
    const deviceIndex = isBlock ? batch.devices.indexOf(host + device) : 0;
    if (size === undefined) batch.addLineOf(deviceIndex, isWrite, address, time);
    else batch.addBlock(isWrite, deviceIndex, address, size, time);
  };
}
