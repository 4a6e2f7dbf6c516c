import { join } from "node:path";
import { NAMED_BY_CHALCO, PAGE } from "../base/io/output-kinds.js";
import type { Report } from "../report/render.js";
import { type Outputs, publish } from "./outputs.js";

/** Claims where a report goes, and gives the means to write it. */
export async function claimPageFiles(outputs: Outputs, paths: { html?: string; svg?: string }) {
  if (paths.svg !== undefined) outputs.claimFolder("--svg", paths.svg);
  const page = await outputs.claimIfNamed("--html", paths.html, PAGE);
  return async ({ html, charts }: Report): Promise<void> => {
    page?.write(html);
    const files = [page];
    for (const { name, svg } of paths.svg === undefined ? [] : charts) {
      const file = await outputs.claim(join(paths.svg as string, `${name}.svg`), NAMED_BY_CHALCO);
      file.write(`${svg}\n`);
      files.push(file);
    }
    await publish(...files);
  };
}
