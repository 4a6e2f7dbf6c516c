import type { Command } from "commander";
import type { ConvertFlags } from "../../studies/convert/task.js";
import type { CommonFlags } from "../command.js";
import { addSettingFlags, pickFlags, TRACE_FLAGS } from "../setting-flags.js";

const TRACE_HELP = "a trace, plain or compressed; - is standard input";

export function declareTraceCommands(program: Command): void {
  const inspect = program.command("inspect").description("tell what a trace holds").argument("<trace>", TRACE_HELP);
  addSettingFlags(
    inspect,
    pickFlags(...TRACE_FLAGS.filter((flag) => flag !== "caches" && flag !== "llc"), "preset", "seed", "capacity"),
  )
    .addHelpText("after", "\nExample:\n  chalco inspect examples/bzip2.trace.gz")
    .action(async (trace: string, flags: CommonFlags) =>
      (await import("../../studies/inspect/task.js")).inspectCommand(trace, flags),
    );

  const convert = program
    .command("convert")
    .description("write a trace in another simulator's format")
    .argument("<trace>", TRACE_HELP)
    .requiredOption("--to <simulator>", "nvmain, ramulator, ramulator2 or dramsim3")
    .option("-o, --out <file>", "where it goes, gzipped if the name ends in .gz (default: standard output)")
    .option("--no-times", "put every request at cycle 0, so that they run back to back");
  addSettingFlags(convert, {
    ...pickFlags("clockGhz", ...TRACE_FLAGS, "preset", "seed"),
    capacity: ["capacity", "size", "refuse addresses from this one on (default: no limit)"],
  })
    .addHelpText("after", "\nVirtual and block addresses are placed as in a run; --addresses physical keeps them.")
    .addHelpText("after", "\nExample:\n  chalco convert examples/bzip2.trace.gz --to nvmain --out bzip2.nvt")
    .action(async (trace: string, flags: ConvertFlags) =>
      (await import("../../studies/convert/task.js")).convertCommand(trace, flags),
    );
}
