import Table from "cli-table3";
import { asPlainText } from "../base/plain-text.js";

const BORDERS =
  "top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid";
const NO_BORDERS = { ...Object.fromEntries(BORDERS.split(" ").map((border) => [border, ""])), middle: "  " };

function layOut(rows: readonly string[][], colAligns: Table.HorizontalAlignment[]): string {
  const table = new Table({
    chars: NO_BORDERS,
    colAligns,
    style: { head: [], border: [], "padding-left": 0, "padding-right": 0 },
  });
  // Before the widths are measured, and before the table can take an escape sequence for a colour.
  table.push(...rows.map((row) => row.map(asPlainText)));
  return table.toString().replace(/ +$/gm, "");
}

/** Labels on the left, and columns of figures aligned on the right. */
export function figureTable(rows: readonly string[][]): string {
  return layOut(
    rows,
    rows[0].map((_, column) => (column === 0 ? "left" : "right")),
  );
}

/** A label and a paragraph on each row, which is folded between words. */
export function proseTable(rows: readonly string[][]): string {
  return factTable(rows.map(([label, text]) => [label, text.replace(/(.{1,90})(?: |$)/g, "$1\n").trimEnd()]));
}

/** A label and a sentence on each row. */
export function factTable(rows: readonly string[][]): string {
  return layOut(rows, ["left", "left"]);
}

/** Columns aligned on the left, but for those whose numbers are in `figures`. */
export function textTable(rows: readonly string[][], figures: readonly number[] = []): string {
  return layOut(
    rows,
    rows[0].map((_, column) => (figures.includes(column) ? "right" : "left")),
  );
}
