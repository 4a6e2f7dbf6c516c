import type { ExitStatus } from "../base/exit-status.js";
import type { OutputFile } from "../base/io/output-file.js";
import type { OutputKind } from "../base/io/output-kinds.js";
import type { OnProgress } from "../base/work.js";
import type { Design } from "../config/design.js";
import type { Layer } from "../config/layers.js";
import type { Config, ParsedSettings } from "../config/schema.js";
import type { Page } from "../report/page.js";
import type { LoadedScenario } from "../rig/faults/scenario.js";

/** All that the command line, the library and sweeps know of a study. Its code is loaded only when it is used. */
export interface Study<Result extends object = object> {
  readonly description: string;
  /** A first operand, which is short for a setting. */
  readonly settingOperand?: { readonly syntax: string; readonly help: string; readonly setting: string };
  /** What it takes beside flags. */
  readonly operand?: readonly [syntax: string, help: string];
  /** In the order of the help. */
  readonly flags: Flags;
  /** The paragraphs that end the help. */
  readonly notes: readonly string[];
  /** Present if a sweep can run it. */
  readonly sweep?: SweepTraits;
  /** It talks with another program over standard input and output, through `shell.dialogue`. */
  readonly hasDialogue?: boolean;
  task(): Promise<Task<Result>>;
  summary(): Promise<{ summarize(result: Result, flags: object): string }>;
  page?(): Promise<{ pageOf(result: Result): Page }>;
}

/** By name in camel case. */
export type Flags = Readonly<Record<string, Flag>>;

export interface Flag {
  /** Absent or empty for a switch. */
  readonly argument?: string;
  readonly help: string;
  /** If it is more than the name with dashes. */
  readonly spelling?: string;
  /** The setting that it is short for. */
  readonly setting?: string;
  /** If it takes several names with commas: the setting that lists those after the first. */
  readonly others?: string;
  /** It is no setting and still says what to run, so a sweep may have it. */
  readonly isInput?: boolean;
  readonly isRequired?: boolean;
  /** It names a folder that the study makes, and in which the page may lie. */
  readonly holdsPage?: boolean;
  readonly conflicts?: readonly string[];
  /** Its group in the help. */
  readonly heading?: string;
  /** Throws an `InputError` that says what the value must be. */
  parse?(text: string, earlier?: string[]): unknown;
}

export interface SweepTraits {
  /** The fields that its results are usually compared by, the foremost first. A result need not have them all. */
  readonly headlines: readonly HeadlineField[];
  /** Present if it draws the settings that are not given: the seeds in a row that it uses. */
  seedsDrawn?(settings: ParsedSettings): number;
}

export interface HeadlineField {
  readonly field: string;
  readonly label: string;
  /** It is left out if it equals this field at every point. */
  readonly mayRepeat?: string;
  /** Its chart's file, for a field whose name is a user's text. */
  readonly chartName?: string;
}

export interface Task<Result> {
  /** Refuses what `perform` would, as far as that shows without the work, and gives the settings. */
  check?(job: Job, once: Once): Promise<ParsedSettings>;
  perform(job: Job): Promise<Finding<Result>>;
}

/** Among many checks, finds what is slow to find only once for each key. */
export type Once = <Value>(key: unknown, find: () => Value) => Value;

/** What a study is to do, with its files read, and where. */
export interface Job<Values = object> {
  /** The paths of the traces, for most studies. */
  readonly operands: readonly string[];
  readonly layers: readonly Layer[];
  readonly scenario?: LoadedScenario;
  readonly flags: Values;
  /** Whether the other cores are free for it. The result is the same. */
  readonly mayUseThreads?: boolean;
  /** Does long work, and shows its progress. `unit` says what the work counts. */
  follow<Value>(unit: string, work: (onProgress: OnProgress) => Promise<Value>): Promise<Value>;
  /** Present on the command line. Elsewhere a study prints nothing and writes no file. */
  readonly shell?: Shell;
}

/** That of a study which only the command line offers. */
export type CommandJob<Values> = Job<Values> & { readonly shell: Shell };

/** The files, the signals and the terminal of a command. */
export interface Shell {
  readonly outputs: {
    /** Tells later claims of the firmware files that the settings name, and of how they read traces. */
    respect(config: Config): void;
    respectDesign(design: Design): void;
    claim(path: string, kind: OutputKind): Promise<OutputFile>;
    claimIfNamed(flag: string, path: string | undefined, kind: OutputKind): Promise<OutputFile | undefined>;
    claimFolder(flag: string, path: string): void;
  };
  /** Lets all the files appear, or none. */
  publish(...files: readonly (OutputFile | undefined)[]): Promise<void>;
  stoppingBetweenSteps<Value>(task: () => Value | Promise<Value>): Promise<Value>;
  print(what: string, content: Iterable<Buffer>): Promise<boolean>;
  printAside(text: string): void;
  warn(message: string): void;
  readonly dialogue?: Dialogue;
}

export interface Dialogue {
  /** Waits for some bytes, puts them at a place, and returns their count. It is 0 at the end of the input. */
  read(into: Uint8Array, at: number): number;
  write(bytes: Uint8Array, length: number): void;
}

export interface Finding<Result> {
  readonly result: Result;
  /** Present if a check has failed: what went wrong, in one line. */
  readonly failure?: string;
  /** What was thrown for it, if that is known. */
  readonly cause?: unknown;
  /** A scenario that replays the failure. */
  readonly replay?: string;
  /** Where the command's summary goes, if standard output is taken. */
  readonly summaryGoes?: "aside" | "nowhere";
  /** What the command says after the result, if that is more than the failure. */
  readonly remarks?: readonly string[];
  /** If it is another than the failure implies. */
  readonly status?: (typeof ExitStatus)[keyof typeof ExitStatus];
  /** What the command does last of all. */
  afterwards?(): Promise<void>;
}
