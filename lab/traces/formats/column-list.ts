import { BadRecord, quoteExcerpt } from "../record-cursor.js";
import { type Column, columnOf, SIZE_UNITS_BY_NAME, TIME_UNITS_BY_NAME } from "./columns.js";
import { Operation } from "./format.js";

// The language of `--columns`, in which the tabular formats are declared too. It is described in docs/traces.md.

const OPERATIONS_BY_NAME = new Map<string, Operation>([
  ["read", Operation.read],
  ["write", Operation.write],
  ["fetch", Operation.fetch],
  ["skip", Operation.skip],
]);

const BASES = "hex or dec";
const SIZE_UNITS = "bytes, lines, sectors, KiB or a number of bytes";
const OPTIONS: Readonly<Record<string, string>> = {
  operation: "read=WORD, write=WORD or skip=WORD, with + between several words",
  address: `${SIZE_UNITS}; ${BASES}; or virtual`,
  sector: BASES,
  size: `${SIZE_UNITS}; or ${BASES}`,
  time: "cycles, ps, ns, 100ns, us, ms or s; or absolute, relative or delays",
  device: "dec",
  other: BASES,
};

/** Throws `BadRecord`. */
export function columnsInList(list: string): Column[] {
  return list.split(",").map((item) => {
    const text = item.trim();
    const [title, ...options] = text.replace(/\?$/, "").split(":");
    const column = options.reduce((each, option) => withOption(each, option.trim()), columnNamed(title.trim()));
    // An address in sectors can only be a disk's.
    const isSector = column.role === "address" && column.unit === "sectors";
    return { ...column, ...(isSector && { role: "sector" }), isOptional: text.endsWith("?") };
  });
}

function columnNamed(title: string): Column {
  if (title.startsWith("-")) return { title: title.slice(1), name: "" };
  const name = title.toLowerCase();
  if (name === "...") return { title, name, role: "rest" };
  if (name === "instructions") return { title, name, role: "instructions" };
  if (name === "flags" || name === "label") return { title, name, role: "operation" };
  const column = columnOf(title);
  if (column.role) return column;
  const names = "op, is_write, address, offset, sector, size, time, instructions, data, device or host";
  throw new BadRecord(`expected ${names}, or - for a column to pass over, found ${quoteExcerpt(title)}`);
}

function withOption(column: Column, written: string): Column {
  const { role = "other" } = column;
  const option = written.toLowerCase();
  const isExtent = role === "address" || role === "size";
  const hasBase = isExtent || role === "sector" || role === "other" || (role === "device" && option === "dec");
  if (hasBase && (option === "hex" || option === "dec")) return { ...column, base: option };
  if (isExtent && SIZE_UNITS_BY_NAME.has(option)) return { ...column, unit: option };
  if (isExtent && /^[1-9]\d{0,8}$/.test(option)) return { ...column, unit: "b", unitBytes: Number(option) };
  if (role === "address" && option === "virtual") return { ...column, name: "vaddr" };
  if (role === "time" && TIME_UNITS_BY_NAME.has(option)) return { ...column, unit: option };
  if (role === "time" && (option === "absolute" || option === "relative" || option === "delays"))
    return { ...column, timeKind: option };
  const [, name = "", words = ""] = /^(\w+)=(\w+(?:\+\w+)*)$/.exec(written) ?? [];
  const operation = OPERATIONS_BY_NAME.get(name.toLowerCase());
  if (role === "operation" && operation !== undefined) {
    const added = Object.fromEntries(words.split("+").map((word) => [word, operation]));
    return { ...column, words: { ...column.words, ...added } };
  }
  throw new BadRecord(
    `after ${column.title || "-"}, expected ${OPTIONS[role] ?? "no option"}, found ${quoteExcerpt(written)}`,
  );
}
