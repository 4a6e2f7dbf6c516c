import { dirname, resolve } from "node:path";
import { InputError } from "../../base/input-error.js";
import { Input, readText } from "../../base/io/input.js";
import { parseYaml } from "../../base/io/yaml.js";
import { MiB } from "../../base/units.js";
import { type Definition, definitionOf } from "./grid-definition.js";

const MAX_SWEEP_BYTES = MiB;

export class SweepFile {
  private constructor(
    private readonly name: string,
    /** Absolute, or undefined for a pipe. */
    readonly path: string | undefined,
    readonly definition: Definition,
  ) {}

  static async read(given: string): Promise<SweepFile> {
    const { name, totalBytes } = new Input(given);
    const { value } = parseYaml(await readText(given, MAX_SWEEP_BYTES), name);
    const path = totalBytes === undefined ? undefined : resolve(given);
    return new SweepFile(name, path, await blaming(name, () => definitionOf(value)));
  }

  /** Puts the file's name before what `check` finds wrong. */
  checking<Result>(check: () => Result | Promise<Result>): Promise<Result> {
    return blaming(this.name, check);
  }

  /**
   * Works in the file's folder. Its paths then go as they are into results and messages, which so stay the same
   * wherever the files lie and wherever the command is run.
   */
  async inItsFolder<Result>(work: () => Promise<Result>): Promise<Result> {
    const home = process.cwd();
    process.chdir(this.path === undefined ? home : dirname(this.path));
    try {
      return await work();
    } finally {
      process.chdir(home);
    }
  }
}

async function blaming<Result>(name: string, check: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}
