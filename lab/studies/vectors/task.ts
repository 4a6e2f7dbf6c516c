import { join } from "node:path";
import { need } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import { type CommonFlags, checkInputs, printResult } from "../../cli/command.js";
import { NAMED_BY_CHALCO, VECTORS_MANIFEST } from "../../cli/output-kinds.js";
import { publish } from "../../cli/outputs.js";
import { configFromFlags } from "../../cli/setting-flags.js";
import { whole } from "../../config/values.js";
import { textTable } from "../../report/table.js";
import { MANIFEST, type VectorsResult, writeVectors } from "./study.js";

export interface VectorsFlags extends CommonFlags {
  readonly out: string;
  readonly count?: string;
}

const MOST_VECTORS = 100_000;

export async function vectorsCommand(flags: VectorsFlags): Promise<void> {
  checkInputs([], flags);
  const count = whole(1, MOST_VECTORS).safeParse(flags.count ?? 1000);
  need(count.success, `--count must be ${count.error?.issues[0].message}, not "${flags.count}"`);
  const config = await configFromFlags(flags);
  flags.outputs.claimFolder("--out", flags.out);

  const texts = new Map<string, string>();
  const result = writeVectors(config, count.data, (name, text) => texts.set(name, text));
  const files = [];
  for (const [name, text] of texts) {
    const file = await flags.outputs.claim(
      join(flags.out, name),
      name === MANIFEST ? VECTORS_MANIFEST : NAMED_BY_CHALCO,
    );
    file.write(text);
    files.push(file);
  }
  await publish(...files);
  await printResult(result, flags, async () => ({ summarize: () => summarize(result, flags.out) }));
}

function summarize({ files, modules }: VectorsResult, folder: string): string {
  const rows = files.map(({ file, count, width, description }) => [
    file,
    formatNumber(count),
    formatNumber(width),
    description,
  ]);
  const table = textTable([["File", "words", "bits", ""], ...rows], [1, 2]);
  return `${table}\n\nWrote these to ${folder}, with manifest.json, vectors.vh, machines_tb.v and ${modules.length} Verilog modules.`;
}
