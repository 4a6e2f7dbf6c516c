import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { ExitStatus } from "../base/exit-status.js";
import { explainFailure } from "../base/failure.js";
import { inPackage } from "../base/package.js";
import { declareCheck } from "./declare/check.js";
import { declareHardwareCommands } from "./declare/hardware.js";
import { declareReproduce } from "./declare/reproduce.js";
import { declareStudies } from "./declare/studies.js";
import { declareSweep } from "./declare/sweep.js";
import { declareTraceCommands } from "./declare/traces.js";
import { Outputs } from "./outputs.js";
import { hasLostOutput, print, printAside, warn } from "./terminal.js";

/** Runs the command that the process was given, and sets its exit status. */
export async function runProgram(): Promise<void> {
  // Every failure comes here, even one in a timer or in a promise that nothing awaits.
  process.on("uncaughtExceptionMonitor", exitIfExplained);
  let help = "";
  try {
    await createProgram((text) => (help += text)).parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (help !== "") await print(error.code === "commander.version" ? "the version" : "the help", help);
    process.exitCode = error.exitCode === 0 ? ExitStatus.done : ExitStatus.badInput;
  }
  if (hasLostOutput()) process.exitCode = ExitStatus.badInput;
}

function exitIfExplained(error: unknown): void {
  const failure = explainFailure(error);
  if (!failure) return;
  warn(failure.message);
  // A pipe that is still open would keep the process alive.
  process.exit(failure.isCheck ? ExitStatus.checkFailed : ExitStatus.badInput);
}

/** Declares the commands. Each loads its code only when it runs, which keeps `--help` quick. */
export function createProgram(writeOut: (text: string) => void = () => {}): Command {
  const { version, description } = JSON.parse(readFileSync(inPackage("package.json"), "utf8"));
  const program = new Command("chalco")
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut,
      writeErr: (text) => printAside(text.replace(/\n$/, "")),
      outputError: (message, write) => write(message.replace(/^error:/, "chalco:")),
    })
    .hook("preAction", (_, command) => {
      const { config, faults, firmware } = command.opts();
      const inputs = [command.args, config, faults, firmware?.split(",")].flat().filter(Boolean);
      command.setOptionValue("outputs", new Outputs(inputs));
    })
    .addHelpText("after", "\nExample:\n  chalco run --workload zipf --capacity 64MiB --aged average");

  declareStudies(program);
  declareTraceCommands(program);
  declareCheck(program);
  declareHardwareCommands(program);
  declareSweep(program);
  declareReproduce(program);
  return program;
}
