import { InputError } from "../base/input-error.js";
import { formatCount } from "../base/units.js";
import { cellsOf, headerOf, missingRoles } from "./formats/columns.js";
import type { Line, Sample } from "./layout-trial.js";
import { quoteExcerpt } from "./record-cursor.js";
import { whyNotPlain } from "./spelt-numbers.js";

// What to tell of a file that no format fits.

/** By their first line, the files that are taken for traces and cannot be played. */
const LOOK_ALIKES: readonly (readonly [RegExp, string])[] = [
  [/^version https:\/\/git-lfs\./, "a Git LFS pointer, and not the trace itself; fetch that with git lfs pull"],
  [/^<(!doctype html|html)/i, "a web page, and not the trace itself; fetch the raw file"],
  [
    /^[RW]\s+\d+(,\d+){3,}$/i,
    "a Ramulator 2 trace of address vectors, which name a bank, a row and a column; chalco needs flat addresses",
  ],
  [
    /^\d+,(ACT|PREA?|REF[AB]?),\d/,
    "a trace of DRAM commands, as DRAMPower takes; chalco needs the requests behind them",
  ],
];

export function refuse({ fileName }: Sample, line: number, problem: string | undefined): never {
  throw new InputError(`${fileName}, line ${line}: ${problem}`);
}

export function refuseLookAlike({ fileName }: Sample, lines: readonly Line[]): void {
  const found = LOOK_ALIKES.find(([mark]) => lines.some(({ text }) => mark.test(text.trim())));
  if (found) throw new InputError(`${fileName}: this is ${found[1]}`);
}

export function refuseHeader(sample: Sample, { text, number }: Line): never {
  const missing = missingRoles(headerOf(text));
  const names = (missing.length > 0 ? missing : ["operation", "address"]).join(" and one named ");
  const problem = `expected a header with a column named ${names}, found ${quoteExcerpt(text)}`;
  return refuse(sample, number, `${problem}; --columns names them without one`);
}

/** Says what most likely keeps the first record from fitting. `title` is the line above it, if there is one. */
export function refuseAll(sample: Sample, record: Line, title: Line | undefined): never {
  const text = record.text.trim();
  const cellsBy = (separators: string): string[] =>
    cellsOf(text, [...separators].find((each) => text.includes(each)) ?? " ").filter((cell) => cell !== "");
  // Beside blanks, a comma is more likely within a number, and a row of numbers in commas may look like one.
  const cells = cellsBy(";\t ,");
  const odd = cells.findIndex(whyNotPlain);
  if (odd >= 0) {
    const found = `${quoteExcerpt(cells[odd])}: ${whyNotPlain(cells[odd])}`;
    refuse(sample, record.number, `field ${odd + 1}: expected a plain number, found ${found}`);
  }
  if (title && missingRoles(headerOf(title.text)).length === 1) refuseHeader(sample, title);
  const fields = cellsBy(";|,\t ");
  const example = exampleColumns(fields);
  const advice = `name its ${formatCount(fields.length, "column")} in order, as in --columns ${example}`;
  const otherwise = "if it is meant to be of a known format, --format tells which field is wrong";
  return refuse(
    sample,
    record.number,
    `${quoteExcerpt(text)} is not a record of any known format; ${advice}\n  (- passes over a column; ${otherwise})`,
  );
}

/** Only an operation and a hexadecimal address show what they are. */
function exampleColumns(fields: readonly string[]): string {
  const operation = fields.findIndex((field) => /^(r|w|read|write|rd|wr|ld|st|load|store)$/i.test(field));
  const address = fields.findIndex((field) => /^0x[\da-f]+$/i.test(field));
  if (operation < 0 || address < 0 || fields.length > 16) return "time:us,op,address:sectors,size:bytes,-";
  return fields.map((_, index) => (index === operation ? "op" : index === address ? "address" : "-")).join(",");
}
