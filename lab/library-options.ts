import { inspect } from "node:util";
import { InputError, need } from "./base/input-error.js";
import { listChoices } from "./base/units.js";
import type { Settings } from "./config/schema.js";
import type { GivenScenario } from "./rig/faults/scenario.js";

export interface Progress {
  /** How much of the work is done, from 0 to 1, or undefined while that cannot be told. */
  readonly share: number | undefined;
  /** Of requests, line writes or runs, as the command's progress bar counts them. */
  readonly count: number;
}

/** The options of every study. */
export interface StudyOptions {
  /** Nested as in a configuration file. They override the files of `config`. */
  readonly settings?: Settings;
  /** The path of a configuration file, or several, of which a later one overrides an earlier one. */
  readonly config?: string | readonly string[];
  /** Called about ten times a second, and once at the end. */
  readonly onProgress?: (progress: Progress) => void;
  /** Ends the study at once. The call then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface TraceOptions extends StudyOptions {
  /** The paths of traces, plain or compressed. */
  readonly traces?: readonly string[];
}

export interface InspectOptions extends StudyOptions {
  /** The path of one trace. */
  readonly traces: readonly string[];
}

export interface RunOptions extends TraceOptions {
  /** In place of traces. They are taken once, so a generator will do. */
  readonly requests?: Iterable<MemoryRequest> | AsyncIterable<MemoryRequest>;
  /** Whether to run again on the bare device, for the overhead. The default is true. */
  readonly baseline?: boolean;
  /** Faults to inject, as an object or as YAML text. */
  readonly scenario?: GivenScenario;
}

export interface StressOptions extends StudyOptions {
  /** Its faults take the place of random ones. If it has accesses too, it is replayed. An object or YAML text. */
  readonly scenario?: GivenScenario;
  /** Threads, which do not change the result. The default is one a core. */
  readonly workers?: number;
  /** Ends the campaign after this long. */
  readonly minutes?: number;
}

/** A read or a write. With neither `length` nor `data`, it is for the 64-byte line that holds the address. */
export interface MemoryRequest {
  /** In bytes. */
  readonly address: number;
  readonly write?: boolean;
  /** In bytes. */
  readonly length?: number;
  /** What a write stores. It is copied at once. With none, random data is written. */
  readonly data?: Uint8Array;
  /** When it is issued, in the controller's cycles from 0. With none, right after the request before it. */
  readonly cycle?: number;
}

export type AnyOptions = RunOptions & StressOptions;

const isPath = (value: unknown): boolean => typeof value === "string" && value !== "" && value !== "-";
const arePaths = (value: unknown): boolean => Array.isArray(value) && [...value].every(isPath);
const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isPlain = (value: unknown): boolean => Object.prototype.toString.call(value) === "[object Object]";

const KINDS: Record<keyof AnyOptions, readonly [expected: string, holds: (value: unknown) => boolean]> = {
  settings: ['an object such as { capacity: "1GiB" }', isPlain],
  config: ["the path of a file, or a list of them", (value) => isPath(value) || arePaths(value)],
  onProgress: ["a function", (value) => typeof value === "function"],
  signal: ["an AbortSignal", (value) => value instanceof AbortSignal],
  traces: ["a list of the paths of files", arePaths],
  requests: [
    "an iterable, such as a list or what a generator function returns",
    (value) => isObject(value) && (Symbol.iterator in value || Symbol.asyncIterator in value),
  ],
  baseline: ["true or false", (value) => typeof value === "boolean"],
  scenario: ["an object or YAML text", (value) => isPlain(value) || typeof value === "string"],
  workers: ["a number", (value) => typeof value === "number"],
  minutes: ["a number", (value) => typeof value === "number"],
};

/** Checks what untyped code may have given, and copies it, so that the caller may go on to change its own. */
export function checkedOptions(study: string, given: unknown, own: readonly (keyof AnyOptions)[]): AnyOptions {
  const show = (value: unknown): string => inspect(value, { depth: 0, maxArrayLength: 4, breakLength: Infinity });
  need(isPlain(given), `${study} takes an object of options, not ${show(given)}`);
  const names: readonly string[] = [...own, "settings", "config", "onProgress", "signal"];
  for (const [name, value] of Object.entries(given as object)) {
    need(
      names.includes(name),
      `${study}: unknown option "${name}"; choose ${listChoices(names)}. A setting goes inside settings`,
    );
    const [expected, holds] = KINDS[name as keyof AnyOptions];
    if (value !== undefined && !holds(value))
      throw new InputError(`${study}: ${name} must be ${expected}, not ${show(value)}`);
  }
  const { requests, onProgress, signal, ...plain } = given as AnyOptions;
  need(!requests || !plain.traces?.length, `${study}: give traces or requests, not both`);
  try {
    return { ...structuredClone(plain), requests, onProgress, signal };
  } catch (error) {
    throw new InputError(`${study}: settings and scenarios hold only plain data; ${(error as Error).message}`);
  }
}
