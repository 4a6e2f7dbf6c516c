import type { Geometry } from "../hal/geometry.js";
import type { EnduranceSettings } from "./cells/endurance.js";

export interface CellSettings extends EnduranceSettings {
  /** Whether each cell has an endurance of its own, or shares its page's. */
  readonly per: "cell" | "page";
  /** The pages, from the first on, among which linear and bimodal page endurances are dealt. */
  readonly dealtPages: number;
  /** Whether a write wears every cell by `flipProbability`, or only the cells that it really flips. */
  readonly wear: "probability" | "flips";
  readonly flipProbability: number;
  readonly checkCellsWear: boolean;
}

export const BANK_MAPPINGS = ["hashed", "row-bank-column"] as const;

export interface RowBufferSettings {
  readonly lines: number;
  readonly prechargeCycles: number;
  /** From a read's command, and from a write's, to its data on the bus. */
  readonly columnCycles: number;
  readonly writeDelayCycles: number;
  readonly writeToReadCycles: number;
  /** What each operation spends outside the banks and the bus. It keeps no other operation waiting. */
  readonly interfaceCycles: number;
  /** After this many hits on a row, a waiting miss goes first. At 0 a bank serves in order of arrival. */
  readonly hitLimit: number;
  /** Whether posted work waits for a drain even when no read does. */
  readonly holdWrites: boolean;
}

/** When a read may interrupt a write. */
export interface InterruptionSettings {
  readonly pauses: boolean;
  /** The equal parts of a write, between which it can pause. */
  readonly iterations: number;
  /** A write can be cancelled while less than this share of it is done. */
  readonly cancelBelow: number;
  /** The most times that one write is cancelled; zero without cancellation. */
  readonly cancelLimit: number;
  /** The most reads for which one write makes way, by either means. */
  readonly readLimit: number;
}

export interface PcmTimingSettings {
  /** Each has a bus, and the banks and queues below. */
  readonly channels: number;
  readonly banks: number;
  readonly mapping: (typeof BANK_MAPPINGS)[number];
  readonly linesPerPage: number;
  /** The consecutive lines that `row-bank-column` puts in one bank. */
  readonly rowLines: number;
  readonly rowBuffer: RowBufferSettings | undefined;
  readonly interruptions: InterruptionSettings | undefined;
  /** Whether the host's read of a line that waits to be written takes its data from the queue. */
  readonly forwards: boolean;
  /** Sensing the cells: for each read, or with row buffers for each row that is opened. */
  readonly readCycles: number;
  readonly writeCycles: number;
  /** For a write that finds no cell to change, where wear follows the real flips. */
  readonly unchangedWriteCycles: number;
  /** The time that one line takes on the bus. */
  readonly burstCycles: number;
  readonly readQueue: number;
  readonly writeQueue: number;
  /** With this many entries waiting, posted work stops yielding to reads until only `drainTo` are left. */
  readonly drainFrom: number;
  readonly drainTo: number;
}

export interface DramTimingSettings {
  readonly banks: number;
  readonly rowBytes: number;
  readonly activateCycles: number;
  readonly columnCycles: number;
  readonly prechargeCycles: number;
  readonly burstCycles: number;
  readonly refreshIntervalCycles: number;
  readonly refreshCycles: number;
}

export interface LogicSettings {
  /** The lines of requests that are in the logic at once, and those that one move has under way. */
  readonly requests: number;
  readonly moveLines: number;
}

export interface TimingSettings {
  readonly logic: LogicSettings;
  readonly pcm: PcmTimingSettings;
  readonly dram: DramTimingSettings;
  /** One page to or from the backing store. */
  readonly storeCycles: number;
  readonly storeLineCycles: number;
}

export interface EmulatorSettings {
  readonly geometry: Geometry;
  readonly sramBytes: number;
  /** Left out, every device call completes at once. */
  readonly timing?: TimingSettings;
}
