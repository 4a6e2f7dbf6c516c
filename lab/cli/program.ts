import { readFileSync } from "node:fs";
import { Command } from "commander";
import { inPackage } from "../package.js";
import { declareCheck } from "./declare/check.js";
import { declareHardwareCommands } from "./declare/hardware.js";
import { declareReproduce } from "./declare/reproduce.js";
import { declareStudies } from "./declare/studies.js";
import { declareSweep } from "./declare/sweep.js";
import { declareTraceCommands } from "./declare/traces.js";

/** Declares the commands. Each loads its code only when it runs, which keeps `--help` quick. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(inPackage("package.json"), "utf8"));
  const program = new Command("chalco")
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (message, write) => write(message.replace(/^error:/, "chalco:")) })
    .addHelpText("after", "\nExample:\n  chalco run --workload zipf --capacity 64MiB --aged average");

  declareStudies(program);
  declareTraceCommands(program);
  declareCheck(program);
  declareHardwareCommands(program);
  declareSweep(program);
  declareReproduce(program);
  return program;
}
