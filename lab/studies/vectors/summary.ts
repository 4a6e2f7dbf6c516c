import { formatNumber } from "../../base/units.js";
import { textTable } from "../../report/table.js";
import type { VectorsResult } from "./study.js";

export function summarize({ files, modules }: VectorsResult, { out }: { out: string }): string {
  const rows = files.map(({ file, count, width, description }) => [
    file,
    formatNumber(count),
    formatNumber(width),
    description,
  ]);
  const table = textTable([["File", "words", "bits", ""], ...rows], [1, 2]);
  return `${table}\n\nWrote these to ${out}, with manifest.json, vectors.vh, machines_tb.v and ${modules.length} Verilog modules.`;
}
