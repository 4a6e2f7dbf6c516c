import type { Command } from "commander";
import { PageFiles } from "./page-files.js";

/**
 * The files are claimed before the study runs, and `printResult` finds them among the flags. `folderFlag` names a
 * folder that the command makes, and in which the page may lie.
 */
export function addPageFlags(command: Command, folderFlag?: string): void {
  command
    .option("--html <file>", "also write the result as one self-contained page with charts")
    .option("--svg <dir>", "also save each chart as an SVG file in this folder")
    .hook("preAction", async () => {
      const flags = command.opts();
      if (flags.html === undefined && flags.svg === undefined) return;
      if (folderFlag) flags.outputs.claimFolder(`--${folderFlag}`, flags[folderFlag]);
      command.setOptionValue("report", await PageFiles.claim(flags.outputs, flags));
    });
}
