import { textTable } from "../../report/table.js";
import type { SkeletonResult } from "./task.js";

export function summarize(result: SkeletonResult, { out }: { out: string }): string {
  const { files, top, design, ports } = result;
  const rows = files.map(({ file, isGenerated, isKept }) => [
    file,
    isGenerated ? "generated" : isKept ? "yours, kept as it was" : "yours to edit",
  ]);
  return [
    `The ${result.implements} as the module ${top}, with ${ports.length} ports.`,
    textTable([[`In ${out}`, ""], ...rows]),
    `Check it with: chalco cosim ${design}`,
  ].join("\n\n");
}
