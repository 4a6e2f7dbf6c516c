import type { Cells } from "../hal/geometry.js";
import type { Leveler } from "./leveling/leveler.js";
import { CheckedCode } from "./protection/codes/checked-code.js";
import type { LineCode } from "./protection/codes/line-code.js";
import type { Protection } from "./protection/protection.js";
import { RetiringScheme } from "./protection/retiring.js";
import type { Context } from "./runtime/context.js";
import type { Sparing } from "./sparing/sparing.js";

// How users declare stages of their own. docs/own-stages.md describes each member.

interface Setting<Type extends string, Value> {
  readonly type: Type;
  readonly default: Value;
  /** The values that `stress` draws from: small enough for the stage to do all that it can on a tiny device. */
  readonly stress?: readonly Value[];
}

export type SettingDeclaration =
  | (Setting<"whole" | "powerOfTwo" | "number" | "size", number> & { readonly min: number; readonly max: number })
  | (Setting<"choice", string> & { readonly choices: readonly string[] })
  | Setting<"flag", boolean>;

export type SettingDeclarations = Readonly<Record<string, SettingDeclaration>>;

type ValueOf<Declaration> = Declaration extends { choices: readonly (infer Choice)[] }
  ? Choice
  : Declaration extends { type: "flag" }
    ? boolean
    : number;

export type SettingValues<Declared extends SettingDeclarations> = {
  readonly [Name in keyof Declared]: ValueOf<Declared[Name]>;
};

export interface HostSize {
  readonly hostLines: number;
  readonly linesPerPage: number;
}

export interface DeviceSize extends HostSize {
  /** The pages that the stages above a scheme may use: the frames and the spares. */
  readonly pages: number;
}

/** The host's lines that a workload writes, in rising order, and the share of all writes that each takes. */
export interface HostLoad {
  readonly lines: Float64Array;
  readonly shares: Float64Array;
  /** The firmware's `settings.seed`. */
  readonly seed: number;
}

/** The writes that a line of the frames has taken, moves included, after so many of the host's. It never falls. */
export type LineHistory = (line: number, hostWrites: number) => number;

/** What a leveler does over a whole life, which is too long for any run to show on a large device. */
export interface LongRun {
  /** A power of two. Aligned blocks of so many lines move whole, and each comes to every place alike in the end. */
  readonly blockLines: number;
  /** No line takes more writes than this before its block moves. */
  readonly mostWritesInPlace?: number;
  /** For a leveler whose moves are known beforehand. It is checked against stepping before it is used. */
  skipAhead?(load: HostLoad): LineHistory;
}

interface Definition<Kind extends string, Declared extends SettingDeclarations> {
  readonly kind: Kind;
  readonly name: string;
  readonly settings?: Declared;
  readonly sramBudgetBytes?: number;
  /** Says what is wrong with settings that are each in range and cannot work together, or on this device. */
  check?(settings: SettingValues<Declared>, size: HostSize): string | undefined;
}

export interface LevelerDefinition<Declared extends SettingDeclarations = SettingDeclarations>
  extends Definition<"leveler", Declared> {
  /** The lines of frames that it needs beyond the host's. */
  extraLines?(settings: SettingValues<Declared>, size: HostSize): number;
  /** Without it, `lifetime` knows only what its run of the leveler shows. */
  longRun?(settings: SettingValues<Declared>, size: HostSize): LongRun;
  create(context: Context, frames: Sparing, settings: SettingValues<Declared>): Leveler;
}

export interface SparingDefinition<Declared extends SettingDeclarations = SettingDeclarations>
  extends Definition<"sparing", Declared> {
  create(context: Context, protection: Protection, settings: SettingValues<Declared>): Sparing;
}

export interface SchemeDefinition<Declared extends SettingDeclarations = SettingDeclarations>
  extends Definition<"scheme", Declared> {
  /** False if it does not promise to survive stuck cells, failed writes and torn writes. */
  readonly verifies?: boolean;
  /** The flips at rest in one line that it promises to correct or report. */
  readonly detectedFlips?: number;
  /** The flips at rest in one line that it promises to correct. */
  readonly correctedFlips?: number;
  /** The check cells that it uses in each line, if not all 64. */
  readonly checkCells?: number;
  /** For a scheme that chooses how many cells a write flips. `cells.wear` is then always `flips`. */
  readonly wear?: "flips";
  /** The pages that it keeps for itself, after the spares. `settings.layout.reservePages` says how many it got. */
  reservedPages?(settings: SettingValues<Declared>, size: DeviceSize): number;
  /**
   * True only if a line with these stuck cells, a one for each, takes any data where it is. It is no part of the
   * firmware: `lifetime` asks it, to spare the writes that would look for data which fails.
   */
  survives?(stuck: Cells, settings: SettingValues<Declared>): boolean;
  create(context: Context, settings: SettingValues<Declared>): Protection;
}

export interface LineCodeDefinition<Declared extends SettingDeclarations>
  extends Omit<SchemeDefinition<Declared>, "kind" | "create"> {
  create(context: Context, settings: SettingValues<Declared>): LineCode;
}

export type StageDefinition = LevelerDefinition | SparingDefinition | SchemeDefinition;
export type StageKind = StageDefinition["kind"];

// These infer the types of the settings' values, and then forget them, so that any definition fits in one list.

export function defineLeveler<const Declared extends SettingDeclarations>(
  definition: Omit<LevelerDefinition<Declared>, "kind">,
): LevelerDefinition {
  return { ...definition, kind: "leveler" } as LevelerDefinition;
}

export function defineSparing<const Declared extends SettingDeclarations>(
  definition: Omit<SparingDefinition<Declared>, "kind">,
): SparingDefinition {
  return { ...definition, kind: "sparing" } as SparingDefinition;
}

export function defineScheme<const Declared extends SettingDeclarations>(
  definition: Omit<SchemeDefinition<Declared>, "kind">,
): SchemeDefinition {
  return { ...definition, kind: "scheme" } as SchemeDefinition;
}

/** A scheme that journals and verifies each write, and retires a page at the first line that the code cannot hold. */
export function defineLineCode<const Declared extends SettingDeclarations>(
  definition: LineCodeDefinition<Declared>,
): SchemeDefinition {
  const create: SchemeDefinition<Declared>["create"] = (context, settings) =>
    new RetiringScheme(context, new CheckedCode(definition.create(context, settings), context.monitor));
  // Anything but a function is left for the loader to refuse.
  return defineScheme(typeof definition?.create === "function" ? { ...definition, create } : (definition as never));
}
