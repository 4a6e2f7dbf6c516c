import { readFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { ExitStatus } from "../base/exit-status.js";
import { explainFailure } from "../base/failure.js";
import { inPackage } from "../base/package.js";
import { cosim } from "../studies/cosim/definition.js";
import type { Flag, Study } from "../studies/definition.js";
import { spellingOf } from "../studies/flags.js";
import { STUDIES } from "../studies/list.js";
import { reproduce } from "../studies/reproduce/definition.js";
import { sweep } from "../studies/sweep/definition.js";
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
function createProgram(writeOut: (text: string) => void): Command {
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
    .addHelpText("after", "\nExample:\n  chalco run --workload zipf --capacity 64MiB --aged average");

  for (const [name, study] of Object.entries({ ...STUDIES, cosim, sweep, reproduce }))
    declare(program.command(name), study);
  return program;
}

function declare(command: Command, study: Study): void {
  command.description(study.description);
  if (study.settingOperand) command.argument(study.settingOperand.syntax, study.settingOperand.help);
  if (study.operand) command.argument(...study.operand);
  for (const [name, flag] of Object.entries(study.flags)) command.addOption(optionOf(name, flag));
  for (const note of study.notes) command.addHelpText("after", `\n${note}`);
  command.action(async () => (await import("./command.js")).runCommand(study, command.args, command.opts()));
}

function optionOf(name: string, flag: Flag): Option {
  const { spelling = spellingOf(name), argument, help, isRequired = false, conflicts = [], heading, parse } = flag;
  const option = new Option(argument ? `${spelling} <${argument}>` : spelling, help);
  if (heading) option.helpGroup(heading);
  if (parse) {
    option.argParser((text, earlier?: unknown) => {
      try {
        return parse(text, earlier as string[]);
      } catch (error) {
        throw new InvalidArgumentError(`It must be ${(error as Error).message}.`);
      }
    });
  }
  return option.makeOptionMandatory(isRequired).conflicts([...conflicts]);
}
