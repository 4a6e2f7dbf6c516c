// The entry `chalco/firmware`: what users build their own stages from. All of it is a promise to them.

export { t } from "typescript-fsm";
export type { BackingStorePort } from "../hal/backing-store.js";
export { copyWords, countOnes, mix } from "../hal/bits.js";
export { Cause } from "../hal/causes.js";
export type { Clock, Cycle, Scoreboard } from "../hal/clock.js";
export { DRAM_TRANSFER_WORDS, type DramPort, type Lane, type Region } from "../hal/dram.js";
export { CELL_WORDS, type Cells, DATA_WORDS, type Geometry, LINE_BYTES, NONE } from "../hal/geometry.js";
export type { Hal } from "../hal/hal.js";
export type { Counter, Monitor, PageState } from "../hal/monitor.js";
export { Part, type PcmPort } from "../hal/pcm.js";
export { bitsFor, type Shape } from "../hal/shape.js";
export type { SramArena } from "../hal/sram.js";
export { Status } from "../hal/status.js";
export {
  defineLeveler,
  defineLineCode,
  defineScheme,
  defineSparing,
  type HostLoad,
  type LineHistory,
  type LongRun,
  type SettingDeclaration,
  type StageDefinition,
} from "./definition.js";
export { FrameLines, type MoveKind } from "./leveling/frame-lines.js";
export type { Leveler } from "./leveling/leveler.js";
export { Decoded, type LineCode, Repair } from "./protection/codes/line-code.js";
export type { Protection } from "./protection/protection.js";
export { type JournalOptions, WriteJournal } from "./protection/write-journal.js";
export { AssociativeTable } from "./runtime/associative-table.js";
export type { Context } from "./runtime/context.js";
export { DramTable } from "./runtime/dram-table.js";
export { Loop } from "./runtime/loop.js";
export { defineEvents, Machine, type MachineDeclaration, rest } from "./runtime/machine.js";
export { Misses } from "./runtime/misses.js";
export { RemapTable } from "./runtime/remap-table.js";
export type { Sparing } from "./sparing/sparing.js";
export { LINE_WORDS, type Line, POISON_WORD } from "./stage.js";
