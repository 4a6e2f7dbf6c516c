import { distance } from "fastest-levenshtein";
import { type Column, cellsOf } from "./formats/columns.js";
import type { Role, TraceFormat } from "./formats/format.js";
import type { Dialect } from "./record-cursor.js";

// Lines that are not records and not mistakes. Only a line that has failed as a record is put to these tests.

/** Comments in other styles than `#`, fences and rules. */
const DECORATION = /^(\/\/|%|```|(--|==)+ |[-=+*_|\s]+$)/;
const OPERATION = /^(r|w|read|write|ld|st)$/i;
const OPERATION_WORDS = ["read", "write", "load", "store", "fetch"];
const NUMBERED_TITLE = /^[\s"]*([a-z]{3,})[ _-]+#?\d{1,4}(?:\.\d+)?(?: (?:of|\/) \d+)?[\s:.",;]*$/i;
const BARE_ADDRESS = /^(?=.*\d)[\da-f]{4,}$/i;
const DATE_OR_CLOCK = /^\d+([-/.:])\d+\1\d+|^\d+:\d\d$/;
const NUMERIC_ROLES: readonly (Role | undefined)[] = ["address", "sector", "size", "time", "instructions"];

export function fieldsOf(line: string): string[] {
  return line.split(/[\s,;|"]+/).filter((field) => field !== "");
}

/** A line that may stand anywhere in a trace. */
export function isAside(line: string, { separator }: Dialect, format?: TraceFormat): boolean {
  return DECORATION.test(line) || (separator !== ";" && line.startsWith(";")) || isFormatsOwn(line, format);
}

export function isFormatsOwn(line: string, format: TraceFormat | undefined): boolean {
  return format?.otherLines?.test(fieldsOfRow(line)) ?? false;
}

/** Without the quotes and the empty cells that a spreadsheet puts around a lone cell. */
function fieldsOfRow(line: string): string {
  let end = line.length;
  while (end > 0 && ',;"'.includes(line[end - 1])) end--;
  return line.slice(line.startsWith('"') ? 1 : 0, end).replace(/\s+/g, " ");
}

/** A title or a header is mostly words. A damaged first record is still mostly numbers and operations. */
export function looksLikeTitle(line: string): boolean {
  const fields = fieldsOf(line);
  const ofRecords = fields.filter((field) => OPERATION.test(field) || isNumber(field));
  return 2 * ofRecords.length < fields.length || isNumberedTitle(line);
}

export function isNumber(field: string): boolean {
  return BARE_ADDRESS.test(field) || (/^[-#]?\d/.test(field) && !DATE_OR_CLOCK.test(field));
}

/** A row may be mostly words too. Unlike a title, it has a number or an operation where the columns put one. */
export function hasShapeOf(columns: readonly Column[], line: string, separator: string | undefined): boolean {
  const cells = separator ? cellsOf(line, separator) : line.split(/\s+/);
  const least = columns.filter(({ role, isOptional }) => role !== "rest" && !isOptional).length;
  const most = columns.at(-1)?.role === "rest" ? cells.length : columns.length;
  // Any sentence has blanks, so there the number of fields must agree as well.
  if (!separator && (cells.length < least || cells.length > most)) return false;
  return columns.slice(0, cells.length).some(({ role, name, words }, index) => {
    if (role !== "operation") return NUMERIC_ROLES.includes(role) && isNumber(cells[index]);
    // Over a column of truths, "r" or "w" is a heading.
    const operations = words ? Object.keys(words) : name.startsWith("is") ? [] : ["r", "w"];
    return operations.some((word) => word.toLowerCase() === cells[index].toLowerCase());
  });
}

/** As "Trace 1" is, and "wirte 64" is not. */
function isNumberedTitle(line: string): boolean {
  const word = NUMBERED_TITLE.exec(line)?.[1].toLowerCase();
  if (word === undefined || /^[a-f]+$/.test(word)) return false;
  return !OPERATION_WORDS.some((each) => Math.abs(word.length - each.length) < 2 && distance(word, each) <= 2);
}
