import { type Command, InvalidArgumentError } from "commander";
import type { RunFlags } from "../../studies/run/task.js";
import type { StressFlags } from "../../studies/stress/task.js";
import type { CommonFlags } from "../command.js";
import { addPageFlags } from "../page-flags.js";
import {
  addSettingFlags,
  DEVICE_FLAGS,
  pickFlags,
  SPARES_FLAGS,
  TRACE_FLAGS,
  WORKLOAD_FLAGS,
} from "../setting-flags.js";
import { MOST_WORKERS, upTo } from "./sweep.js";

export function declareStudies(program: Command): void {
  const run = program
    .command("run")
    .description("measure what the controller adds to each access")
    .argument("[trace...]", "traces, plain or compressed, each on a core of its own; - is standard input");
  addSettingFlags(run, pickFlags(...DEVICE_FLAGS, "aged", "os", "pin", ...TRACE_FLAGS, ...WORKLOAD_FLAGS))
    .option("--accesses <file>", "write a CSV row for each access, with its cycles by cause")
    .option("--transactions <file>", "write each device operation, with its data, times and what it waited for")
    .option("--vcd <file>", "write a waveform of machine states, HAL commands, banks and faults")
    .option("--vcd-window <first:last>", "the cycles that it covers (default: the whole run)")
    .option("--faults <file>", "inject the faults of a scenario")
    .option("--no-baseline", "skip the second run, on the bare device")
    .addHelpText("after", "\nExample:\n  chalco run 445.gobmk.gz --aged average --accesses gobmk.csv")
    .action(async (traces: string[], flags: RunFlags) =>
      (await import("../../studies/run/task.js")).runCommand(traces, flags),
    );

  const wear = program
    .command("wear")
    .description("count how evenly a workload wears the device, and the years that gives")
    .argument("[trace...]", "traces, plain or compressed; - is standard input");
  addSettingFlags(
    wear,
    pickFlags(
      "passes",
      "os",
      "pin",
      "sample",
      "skip",
      "run",
      "writeRate",
      ...DEVICE_FLAGS,
      ...TRACE_FLAGS,
      ...WORKLOAD_FLAGS,
    ),
  )
    .addHelpText("after", "\nExample:\n  chalco wear wdev_3.csv --passes 50 --leveler segment-swap")
    .action(async (traces: string[], flags: CommonFlags) =>
      (await import("../../studies/wear/task.js")).wearCommand(traces, flags),
    );

  const lifetime = program
    .command("lifetime")
    .description("find how many years a workload gets, or follow the capacity as cells die")
    .argument("[trace...]", "played side by side until the device is read-only; with none, writes are spread evenly");
  addSettingFlags(lifetime, {
    ...pickFlags("method", ...DEVICE_FLAGS, "distribution", "writeRate", "os", "pin", ...TRACE_FLAGS),
    capacity: ["capacity", "size", "what the host sees (default 16MiB; 4GiB for the model; a trace's footprint)"],
    scheme: [
      "scheme",
      "names",
      "fail-stop, secded, ecp, coset, drm, repram-dim1 or repram-dim2 (default); several with commas",
    ],
    leveler: ["leveler", "names", "none, dsa (default), segment-swap, start-gap or page-swap; several with commas"],
  })
    .addHelpText(
      "after",
      "\nExamples:\n  chalco lifetime 481.wrf.gz --capacity 4GiB --leveler dsa,start-gap\n  chalco lifetime --preset repram --method model --scheme ecp,repram-dim2 --cov 0.3",
    )
    .action(async (traces: string[], flags: CommonFlags) =>
      (await import("../../studies/lifetime/task.js")).lifetimeCommand(traces, flags),
    );

  const spares = program
    .command("spares")
    .description("advise on sparing or capacity degradation, and how many spares");
  addSettingFlags(spares, SPARES_FLAGS)
    .addHelpText(
      "after",
      "\nExample:\n  chalco spares --distribution bimodal --pages 2000 --spares 200 --weak 210 --low 1e6 --high 1e8",
    )
    .action(async (flags: CommonFlags) => (await import("../../studies/spares/task.js")).sparesCommand(flags));

  const stress = program.command("stress").description("inject faults and power cuts, and check that no data is lost");
  addSettingFlags(stress, {
    ...pickFlags("runs", ...DEVICE_FLAGS, "aged"),
    capacity: ["capacity", "size", "what the host sees, at most 16MiB"],
  })
    .option("--faults <file>", "a scenario: its faults in place of random ones, or a failure to replay")
    .option("--out <file>", "where a failure's shrunk scenario goes (default stress-failure-SEED.yaml)")
    .option("--transactions <file>", "write each device operation of a replayed scenario")
    .option("--vcd <file>", "write a waveform of a replayed scenario")
    .option("--vcd-window <first:last>", "the cycles that it covers (default: the whole replay)")
    .option("--workers <n>", "threads, which do not change the result (default: one a core)", upTo(MOST_WORKERS))
    .option("--minutes <n>", "run until this time is up, or until --runs are done", parseMinutes)
    .addHelpText("after", "\nEach run draws the settings that are not given, in place of their defaults.")
    .addHelpText("after", "\nExample:\n  chalco stress --runs 1000 --scheme repram-dim1")
    .action(async (flags: StressFlags) => (await import("../../studies/stress/task.js")).stressCommand(flags));

  for (const study of [run, wear, lifetime, spares, stress]) addPageFlags(study);
}

function parseMinutes(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0, such as 10 or 0.5.");
}
