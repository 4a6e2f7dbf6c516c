import { InputError } from "../base/input-error.js";
import { withoutCompressionEnding } from "../base/io/compression/index.js";
import { listChoices } from "../base/units.js";
import type { Config } from "../config/schema.js";
import { Likelihood } from "./evidence.js";
import { columnsInList } from "./formats/column-list.js";
import { cellsOf, type Header, headerOf, missingRoles, TIME_UNITS_BY_NAME } from "./formats/columns.js";
import type { TraceFormat } from "./formats/format.js";
import { CSV, formsOf, TEXT_FORMATS } from "./formats/index.js";
import { tableFormat } from "./formats/table.js";
import { LACKEY } from "./formats/unfiltered.js";
import { bestOf, type Fit, type Line, rivalsOf, type Sample, Trial } from "./layout-trial.js";
import { DoubtfulTrace } from "./plausibility.js";
import { BadRecord } from "./record-cursor.js";
import { hasShapeOf, isAside, isFormatsOwn, looksLikeTitle } from "./side-lines.js";
import { refuse, refuseAll, refuseHeader, refuseLookAlike } from "./unknown-format.js";

const SAMPLE_RECORDS = 64;
const MOST_SAMPLE_LINES = 1000;
/** A format that fits fewer of the records does so by chance. */
const LEAST_SHARE = 0.25;
/** Those of a known format that a spreadsheet has saved, and those of any table. */
const [SAVED_SEPARATORS, ALL_SEPARATORS] = [",;", ",;|\t"];
const MOST_LINES_ABOVE_HEADER = 64;
/** A title with numbers in it passes for a record, so the search for a header goes a little further. */
const MOST_RECORDS_ABOVE_HEADER = 4;

/** A header that names an operation and an address, with either the layout that it gives or what is wrong with it. */
interface Table {
  readonly header: Header;
  readonly line: number;
  readonly count: number;
  readonly fit?: Fit;
  readonly problem?: string;
}

/**
 * Finds the layout that fits most of the first records. It need not fit all, so that a bad record among them gets
 * the same precise message as a later one.
 */
export function detectLayout(sample: Sample, settings: Config["trace"]): Fit {
  const wanted = settings.format;
  const lines = linesOf(sample);
  if (lines.length === 0) throw new InputError(`${sample.fileName}: the trace is empty`);
  const titles = lines.slice(0, Math.max(lines.findIndex(isNoPreamble), 0));
  const records = lines.slice(titles.length, titles.length + SAMPLE_RECORDS);
  const trial = new Trial(sample, titles, records);
  if (settings.columns !== "auto") return bestOf(trial.fitsOf(CSV, listedFormat(settings.columns), ALL_SEPARATORS))[0];
  refuseLookAlike(sample, [lines[0], records[0]]);
  if (wanted !== "auto" && wanted !== CSV)
    return bestOf(formsOf(wanted).flatMap((format) => trial.fitsOf(wanted, format, SAVED_SEPARATORS)))[0];

  const table = findTable(sample, lines.slice(0, titles.length + MOST_RECORDS_ABOVE_HEADER), records, trial);
  const title = titles.at(-1);
  if (wanted === CSV && !table) refuseHeader(sample, title ?? records[0]);
  const header = table?.header ?? (title && headerOver(records[0], title));
  const best = bestKnown(sample, trial, header);
  if (table && (wanted === CSV || !outranks(best[0], table)))
    return table.fit ?? refuse(sample, table.line, table.problem);
  const least = settings.skipBadLines ? 1 : LEAST_SHARE * records.filter(isNoPreamble).length;
  if (!best[0]?.count || best[0].count < least) refuseAll(sample, records[0], title);
  if (best.length === 1) return withTimeUnitOf(header, best[0]);
  const names = listChoices(best.map(({ name }) => name));
  throw new DoubtfulTrace(`${sample.fileName}: the records could be ${names}; choose with --format`);
}

function linesOf({ text, firstLine }: Sample): Line[] {
  return text
    .toString()
    .split("\n", MOST_SAMPLE_LINES)
    .map((line, index) => ({ text: line, number: firstLine + index }))
    .filter((line) => !/^[\s",;]*$/.test(line.text));
}

function listedFormat(list: string): TraceFormat {
  try {
    const columns = columnsInList(list);
    return { ...tableFormat(columns), hasShape: (line, { separator }) => hasShapeOf(columns, line, separator) };
  } catch (error) {
    throw error instanceof BadRecord ? new InputError(`--columns: ${error.message}`) : error;
  }
}

function bestKnown(sample: Sample, trial: Trial, header: Header | undefined): Fit[] {
  // Nothing in the records tells the two kinds of DRAMSys trace apart, so DRAMSys itself goes by the file's name.
  const otherKind = /\.rstl$/i.test(withoutCompressionEnding(sample.fileName)) ? "dramsys" : "dramsys-relative";
  const fields = trial.records[0].text.split("#")[0].match(/[^\s,;"=]+/g)?.length;
  const best = (needsAll: boolean): Fit[] => {
    const fits = TEXT_FORMATS.filter((name) => name !== otherKind)
      .flatMap((name) =>
        formsOf(name, needsAll ? fields : undefined)
          .filter((format) => !header || agrees(header, format))
          .flatMap((format) => trial.fitsOf(name, format, SAVED_SEPARATORS, { needsAll })),
      )
      .filter(({ likelihood }) => likelihood !== Likelihood.ruledOut);
    return bestOf(fits).map((fit) => ({ ...fit, rivals: rivalsOf(fit, fits) }));
  };
  // Mostly one format fits all, and then the others need not be tried past their first miss.
  const whole = best(true);
  return whole[0]?.count >= trial.records.filter(({ text }) => !text.trimStart().startsWith("#")).length
    ? whole
    : best(false);
}

function isNoPreamble({ text }: Line): boolean {
  const line = text.trim();
  return !(line.startsWith("#") || isAside(line, {}) || looksLikeTitle(line) || isFormatsOwn(line, LACKEY));
}

/** The title as a header of a table, if it has a name over each of the record's cells. */
function headerOver(record: Line, title: Line): Header | undefined {
  const header = headerOf(title.text);
  return header.separator && header.separator !== "\t" && spans(header, record) ? header : undefined;
}

function spans({ separator, columns }: Header, { text }: Line): boolean {
  const cells = separator ? cellsOf(text, separator) : text.trim().split(/\s+/);
  return columns.filter(({ title }) => title !== "").length === cells.filter((cell) => cell !== "").length;
}

function findTable(sample: Sample, top: readonly Line[], records: readonly Line[], trial: Trial): Table | undefined {
  const comment = sample.comment === undefined ? [] : [{ text: sample.comment, number: sample.firstLine - 1 }];
  for (const { text, number } of [...top.slice(0, MOST_LINES_ABOVE_HEADER), ...comment]) {
    if (!looksLikeTitle(text)) continue;
    const header = headerOf(text);
    if (missingRoles(header).length > 0) continue;
    const table = tableOf(header, number, trial);
    // A comment or a sentence may have such words in it by chance, so the records must bear it out.
    const below = records.find((record) => record.number > number);
    if (table.count > 0 || (number >= sample.firstLine && (!below || spans(header, below)))) return table;
    if (header.separator && number >= sample.firstLine && header.columns.every(({ role }) => role)) return table;
  }
  return undefined;
}

function tableOf(header: Header, line: number, trial: Trial): Table {
  // Several tabs may only be there to line the columns up.
  const aligned = { separator: undefined, columns: header.columns.filter(({ title }) => title !== "") };
  try {
    const fits = [header, ...(header.separator === "\t" ? [aligned] : [])].map((each) =>
      trial.fit({
        name: CSV,
        format: tableFormat(each.columns),
        dialect: { separator: each.separator },
        headerLine: line,
      }),
    );
    const [fit] = bestOf(fits);
    return { header, line, count: fit.count, fit };
  } catch (error) {
    if (!(error instanceof BadRecord)) throw error;
    return { header, line, count: 0, problem: error.message };
  }
}

/** Whether each column that a header names is where the format has it, and none counts in kilobytes. */
function agrees({ separator, columns }: Header, format: TraceFormat): boolean {
  const named = columns.filter(({ title }) => title !== "");
  return named.every(({ role, unit }, index) => {
    const isSectorAddress = role === "address" && format.columns[index] === "sector" && separator === undefined;
    return role === undefined || ((role === format.columns[index] || isSectorAddress) && !unit?.startsWith("k"));
  });
}

/** A header must not change how a trace is read, so a known format wins wherever the header can be its own. */
function outranks(fit: Fit | undefined, { count, header }: Table): boolean {
  if (!fit || fit.count === 0 || fit.count < count) return false;
  if (fit.format.yieldsToHeader && fit.count === count) return false;
  if (fit.format.addressing === "block") return true;
  return header.separator === undefined || (fit.count > count && fit.dialect.separator === undefined);
}

function withTimeUnitOf(header: Header | undefined, layout: Fit): Fit {
  const timeUnit = TIME_UNITS_BY_NAME.get(header?.columns.find(({ role }) => role === "time")?.unit ?? "");
  return timeUnit && layout.format.timeUnit ? { ...layout, format: { ...layout.format, timeUnit } } : layout;
}
