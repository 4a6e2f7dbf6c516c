import { join } from "node:path";
import type { OutputFile } from "../base/io/output-file.js";
import { NAMED_BY_CHALCO, PAGE } from "../base/io/output-kinds.js";
import type { Report } from "../report/render.js";
import { type Outputs, publish } from "./outputs.js";

/** Where a report goes. */
export class PageFiles {
  private constructor(
    private readonly outputs: Outputs,
    private readonly page: OutputFile | undefined,
    private readonly chartFolder: string | undefined,
  ) {}

  static async claim(outputs: Outputs, { html, svg }: { html?: string; svg?: string }): Promise<PageFiles> {
    if (svg !== undefined) outputs.claimFolder("--svg", svg);
    return new PageFiles(outputs, await outputs.claimIfNamed("--html", html, PAGE), svg);
  }

  async write({ html, charts }: Report): Promise<void> {
    const { outputs, page, chartFolder } = this;
    page?.write(html);
    const files = [page];
    if (chartFolder !== undefined) {
      for (const { name, svg } of charts) {
        const file = await outputs.claim(join(chartFolder, `${name}.svg`), NAMED_BY_CHALCO);
        file.write(`${svg}\n`);
        files.push(file);
      }
    }
    await publish(...files);
  }
}
