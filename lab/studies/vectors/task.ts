import { join } from "node:path";
import { need } from "../../base/input-error.js";
import { NAMED_BY_CHALCO, VECTORS_MANIFEST } from "../../base/io/output-kinds.js";
import { resolveConfig } from "../../config/resolve.js";
import { whole } from "../../config/values.js";
import type { CommandJob, Finding } from "../definition.js";
import { MANIFEST, type VectorsResult, writeVectors } from "./study.js";

const MOST_VECTORS = 100_000;

type VectorsJob = CommandJob<{ out: string; count?: string }>;

export async function perform({ layers, flags, shell }: VectorsJob): Promise<Finding<VectorsResult>> {
  const count = whole(1, MOST_VECTORS).safeParse(flags.count ?? 1000);
  need(count.success, `--count must be ${count.error?.issues[0].message}, not "${flags.count}"`);
  const config = resolveConfig(layers);
  shell.outputs.claimFolder("--out", flags.out);

  const texts = new Map<string, string>();
  const result = writeVectors(config, count.data, (name, text) => texts.set(name, text));
  const files = [];
  for (const [name, text] of texts) {
    const file = await shell.outputs.claim(
      join(flags.out, name),
      name === MANIFEST ? VECTORS_MANIFEST : NAMED_BY_CHALCO,
    );
    file.write(text);
    files.push(file);
  }
  await shell.publish(...files);
  return { result };
}
