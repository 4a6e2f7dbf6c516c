import type { Command } from "commander";
import type { ReproduceFlags } from "../../studies/reproduce/task.js";
import { addPageFlags } from "../page-flags.js";

export function declareReproduce(program: Command): void {
  const reproduce = program
    .command("reproduce")
    .description("rerun the four papers' studies, and set their claims beside our results")
    .option("--traces <dir>", "use the traces in this folder and below, in place of the shipped example")
    .option("--paper <names>", "only repram, dsa, sparing or paging; several with commas")
    .option("--seed <n>", "seeds every random choice (default 1)")
    .option("--json", "print the result as one JSON object")
    .addHelpText("after", "\nExample:\n  chalco reproduce --paper sparing --html sparing.html")
    .action(async (flags: ReproduceFlags) => (await import("../../studies/reproduce/task.js")).reproduceCommand(flags));
  addPageFlags(reproduce);
}
