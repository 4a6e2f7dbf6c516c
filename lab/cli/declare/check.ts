import type { Command } from "commander";
import type { CommonFlags } from "../command.js";

export function declareCheck(program: Command): void {
  program
    .command("check")
    .description("check that hardware could do what a log of transactions says")
    .argument("<log>", "a file that --transactions wrote, plain or gzipped; - is standard input")
    .option("--json", "print the result as JSON")
    .addHelpText("after", "\nThe exit status is 1 if a rule is broken, and 2 if the file is no such log or is damaged.")
    .addHelpText("after", "\nExample:\n  chalco run --requests 1000 --transactions log.jsonl\n  chalco check log.jsonl")
    .action(async (log: string, flags: CommonFlags) =>
      (await import("../../studies/check/task.js")).checkCommand(log, flags),
    );
}
