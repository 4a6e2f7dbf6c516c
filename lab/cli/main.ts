#!/usr/bin/env node
import { CommanderError } from "commander";
import { ControllerHalted } from "../../emulator/halt.js";
import { OutOfEmulatorMemory } from "../../emulator/out-of-memory.js";
import { InputError } from "../input-error.js";
import { ExitStatus } from "./exit-status.js";
import { createProgram } from "./program.js";

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? ExitStatus.done : ExitStatus.badInput;
  } else if (error instanceof InputError || error instanceof OutOfEmulatorMemory) {
    console.error(`chalco: ${error.message}`);
    // A pipe that is still open would keep the process alive.
    process.exit(ExitStatus.badInput);
  } else if (error instanceof ControllerHalted) {
    console.error(`chalco: the firmware halted: ${error.message}`);
    process.exit(ExitStatus.checkFailed);
  } else {
    throw error;
  }
}
