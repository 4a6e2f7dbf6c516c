import type { Command } from "commander";
import type { VectorsFlags } from "../../studies/vectors/task.js";
import type { CommonFlags } from "../command.js";
import { addSettingFlags, CONTROLLER_FLAGS, pickFlags } from "../setting-flags.js";

export function declareHardwareCommands(program: Command): void {
  const controllerFlags = pickFlags(...CONTROLLER_FLAGS, "aged");

  const describe = program.command("describe").description("list what the controller would take in hardware");
  addSettingFlags(describe, controllerFlags)
    .addHelpText("after", "\nExample:\n  chalco describe --scheme repram-dim1 --capacity 16GiB")
    .action(async (flags: CommonFlags) => (await import("../../studies/describe/task.js")).describeCommand(flags));

  const vectors = program
    .command("vectors")
    .description("write test vectors for HDL, and the state machines as Verilog")
    .requiredOption("--out <dir>", "the folder for the files")
    .option("--count <n>", "vectors for each block (default 1000)");
  addSettingFlags(vectors, controllerFlags)
    .addHelpText("after", "\nExample:\n  chalco vectors --out vectors --seed 7")
    .action(async (flags: VectorsFlags) => (await import("../../studies/vectors/task.js")).vectorsCommand(flags));
}
