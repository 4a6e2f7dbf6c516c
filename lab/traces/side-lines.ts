import { distance } from "fastest-levenshtein";
import type { TraceFormat } from "./formats/format.js";
import type { Dialect } from "./record-cursor.js";

// Lines that are not records and not mistakes. Only a line that has failed as a record is put to these tests.

/** Comments in other styles than `#`, fences and rules. */
const DECORATION = /^(\/\/|%|```|(--|==)+ |[-=+*_|\s]+$)/;
const OPERATION = /^(r|w|read|write|ld|st)$/i;
const OPERATION_WORDS = ["read", "write", "load", "store", "fetch"];
const NUMBERED_TITLE = /^[\s"]*([a-z]{3,})[ _-]+#?\d{1,4}(?:\.\d+)?(?: (?:of|\/) \d+)?[\s:.",;]*$/i;
const BARE_ADDRESS = /^(?=.*\d)[\da-f]{4,}$/i;
const DATE_OR_CLOCK = /^\d+([-/.:])\d+\1\d+|^\d+:\d\d$/;

function fieldsOf(line: string): string[] {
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
  const ofRecords = fields.filter(
    (field) =>
      OPERATION.test(field) || BARE_ADDRESS.test(field) || (/^[-#]?\d/.test(field) && !DATE_OR_CLOCK.test(field)),
  );
  return 2 * ofRecords.length < fields.length || isNumberedTitle(line);
}

/** As "Trace 1" is, and "wirte 64" is not. */
function isNumberedTitle(line: string): boolean {
  const word = NUMBERED_TITLE.exec(line)?.[1].toLowerCase();
  if (word === undefined || /^[a-f]+$/.test(word)) return false;
  return !OPERATION_WORDS.some((each) => Math.abs(word.length - each.length) < 2 && distance(word, each) <= 2);
}
