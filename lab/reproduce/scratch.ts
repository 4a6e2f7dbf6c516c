import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { removeAtExit } from "../io/temporary.js";

/** A folder for excerpts, which is made at its first use and goes when the process ends. */
export class Scratch {
  private folder: string | undefined;
  private files = 0;

  readonly newPath = (ending = ""): string => {
    if (this.folder === undefined) {
      this.folder = mkdtempSync(join(tmpdir(), "chalco-"));
      removeAtExit(this.folder);
    }
    return join(this.folder, `excerpt-${this.files++}${ending}`);
  };
}
