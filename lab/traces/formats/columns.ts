import { LINE_BYTES } from "../../../hal/geometry.js";
import { KiB } from "../../base/units.js";
import type { Conventions } from "../record-cursor.js";
import type { TimeUnit } from "../time-units.js";
import { type Operation, type Role, SECTOR_BYTES } from "./format.js";

/** What a header, or a list of columns, says of one. */
export interface Column {
  /** As it is written. */
  readonly title: string;
  readonly role?: Role;
  /** In lower case, without its unit and what stands between its words. */
  readonly name: string;
  readonly unit?: string;
  /** For a unit that has no name. */
  readonly unitBytes?: number;
  readonly base?: "hex" | "dec";
  readonly timeKind?: Conventions["timeKind"];
  /** For operations that have other words than the usual ones. */
  readonly words?: Readonly<Record<string, Operation>>;
  readonly isOptional?: boolean;
}

/** Of two columns with the same role, the one whose name comes first here is used. */
export const NAMES: Readonly<Partial<Record<Role, readonly string[]>>> = {
  operation: (
    "operation op opcode optype rw readwrite iotype accesstype requesttype reqtype command cmd " +
    "iswrite isread write type access action kind direction"
  ).split(" "),
  address:
    "address addr physicaladdress physaddr paddr memoryaddress memaddr virtualaddress vaddr offset iooffset".split(" "),
  sector: ["sector", "lba", "startsector", "blkno", "lbn"],
  size: ["size", "length", "len", "iosize", "requestsize", "nbytes", "bytes", "sectors", "bcount"],
  time: ["time", "timestamp", "ts", "arrivaltime", "arrival", "issuetime", "starttime", "t", "clock", "tick", "ticks"],
  data: ["data", "payload", "writedata"],
  host: ["host", "hostname"],
  device: ["device", "dev", "deviceid", "devno", "disk", "disknumber", "diskid", "volume", "volumeid", "lun", "asu"],
};

function bySpelling<Meaning>(spellings: readonly (readonly [Meaning, string])[]): Map<string, Meaning> {
  return new Map(spellings.flatMap(([meaning, words]) => words.split(" ").map((word) => [word, meaning] as const)));
}

export const TIME_UNITS_BY_NAME = bySpelling<TimeUnit>([
  ["cycles", "cycle cycles"],
  ["ps", "ps picoseconds"],
  ["ns", "ns nsec nanos nanoseconds"],
  ["100ns", "100ns"],
  ["us", "us µs μs usec micros microseconds"],
  ["ms", "ms msec millis milliseconds"],
  ["s", "s sec secs seconds"],
]);

export const SIZE_UNITS_BY_NAME = bySpelling<number>([
  [1, "b byte bytes"],
  [LINE_BYTES, "lines"],
  [SECTOR_BYTES, "sectors"],
  [KiB, "kb kib"],
]);

const MOST_HEADER_LENGTH = 16_384;
const ROLES_BY_NAME = bySpelling(Object.entries(NAMES).map(([role, names]) => [role as Role, names.join(" ")]));

/** Reads `Time (ns)`, `time_ns` and `timeNs` alike. */
export function columnOf(title: string): Column {
  const words = wordsOf(title);
  const whole = words.join("");
  if (ROLES_BY_NAME.has(whole)) return { title, role: ROLES_BY_NAME.get(whole), name: whole };
  if (whole.length > 1 && TIME_UNITS_BY_NAME.has(whole)) return { title, role: "time", name: "time", unit: whole };
  const name = words.slice(0, -1).join("");
  const unit = words.at(-1) ?? "";
  const role = ROLES_BY_NAME.get(name);
  const isNumber = role === "address" || role === "size" || role === "data";
  if (isNumber && (unit === "hex" || unit === "dec")) return { title, role, name, base: unit };
  const isUnit = TIME_UNITS_BY_NAME.has(unit) || SIZE_UNITS_BY_NAME.has(unit);
  // What follows a time or a size is kept even if it is no known unit, so that the column is refused and not left out.
  const hasUnit = role === "time" || role === "size" || (isUnit && isNumber);
  if (hasUnit) return { title, role, name, unit };
  return { title, name: whole };
}

function wordsOf(title: string): string[] {
  // The declared formats take this way, which spares each start the compiling of the patterns below.
  if (/^[a-z]{2,}$/.test(title)) return [title];
  return title
    .replace(/\(s\)$/, (plural) => (/cycle/i.test(title) ? "" : plural))
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word !== "" && word !== "in");
}

/** The first line of a table. */
export interface Header {
  /** Undefined if blanks set its names apart. */
  readonly separator: string | undefined;
  readonly columns: readonly Column[];
}

/** Splits a line at whichever separator gives the most known names. */
export function headerOf(text: string): Header {
  const line = text.slice(0, MOST_HEADER_LENGTH);
  const headers = [",", ";", "\t", "|", undefined].map((separator) => {
    const titles = separator ? cellsOf(line, separator) : line.trim().split(/\s+(?![\s([])/);
    return { separator, columns: titles.map((title) => columnOf(title.replaceAll('"', "").trim())) };
  });
  const known = ({ columns }: Header): number => (columns.length > 1 ? columns.filter(({ role }) => role).length : 0);
  const tables = headers.filter((header) => header.separator && known(header) > 0);
  return tables.reduce((best, header) => (known(header) > known(best) ? header : best), tables[0] ?? headers.at(-1));
}

/** Without their quotes. */
export function cellsOf(line: string, separator: string): string[] {
  const cells = [""];
  let isInQuotes = false;
  for (const character of line) {
    if (character === '"') isInQuotes = !isInQuotes;
    if (character === separator && !isInQuotes) cells.push("");
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.replaceAll('"', "").trim());
}

/** The roles that a trace needs and a header lacks. */
export function missingRoles({ columns }: Header): string[] {
  const has = (...roles: Role[]): boolean => columns.some(({ role }) => role && roles.includes(role));
  return [...(has("operation") ? [] : ["operation"]), ...(has("address", "sector") ? [] : ["address"])];
}
