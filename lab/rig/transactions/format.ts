// The format that docs/transactions.md describes.

export const TRANSACTIONS_FORMAT = "chalco-transactions";
export const TRANSACTIONS_VERSION = 1;

export const WORDS_IN_LINE = 16;
export const DIGITS_IN_WORD = 8;

export interface Interruptions {
  readonly pauses: boolean;
  readonly iterations: number;
  readonly cancelBelow: number;
  readonly cancelLimit: number;
  readonly readLimit: number;
}

export interface Header {
  readonly pcm: Readonly<
    Record<"channels" | "banks" | "linesPerPage" | "readQueue" | "writeQueue", number> &
      Record<`${"interface" | "read" | "write" | "unchangedWrite" | "burst"}Cycles`, number>
  > & { readonly rowBuffers: boolean; readonly interruptions?: Interruptions };
  readonly dram: Readonly<Record<"banks" | "columnCycles" | "burstCycles", number>>;
  readonly store: Readonly<Record<"pageCycles" | "lineCycles", number>>;
  readonly logic: Readonly<Record<"requests" | "moveLines", number>>;
}

/** The time of what a power cut has kept from happening. It is later than all others, so the rules need no case for it. */
export const NEVER = Number.POSITIVE_INFINITY;

export interface Step {
  readonly fileLine: number;
  readonly id: number;
  readonly op: string;
  readonly request?: number;
  readonly strand: number;
  readonly parent?: number;
  readonly cause: string;
  readonly after: readonly number[];
  readonly ready: number;
  readonly start: number;
  readonly end: number;
  readonly lost?: boolean;
  readonly data?: string;
  readonly lane?: number;
}

export type Stretch = readonly [start: number, end: number];

export interface PcmStep extends Step {
  readonly page: number;
  readonly line: number;
  readonly channel: number;
  readonly bank: number;
  readonly row?: number;
  readonly posted: boolean;
  readonly queued: number;
  readonly dequeued?: number;
  readonly bus: number;
  readonly stretches: readonly Stretch[];
  readonly placeOf?: number;
  readonly forwardedFrom?: number;
  readonly unchanged?: boolean;
}

export interface DramStep extends Step {
  readonly region: string;
  readonly offset: number;
  readonly words: number;
  readonly bank: number;
  readonly bus: number;
}

export interface StoreStep extends Step {
  readonly slot: number;
  readonly line: number;
  readonly lines: number;
}

export interface BoardStep extends Step {
  readonly board: string;
  readonly entry: number;
  readonly use: string;
}

export interface LineStep extends Step {
  readonly entered: number;
  readonly left: number;
}

export interface PowerCut {
  readonly fileLine: number;
  readonly op: "powerCut";
  readonly cycle: number;
}

export const isPcm = (step: Step): step is PcmStep =>
  step.op === "pcmRead" || step.op === "pcmWrite" || step.op === "pcmReadBack";
export const isDram = (step: Step): step is DramStep => step.op === "dramRead" || step.op === "dramWrite";
export const isStore = (step: Step): step is StoreStep => step.op === "storeRead" || step.op === "storeWrite";
export const isBoard = (step: Step): step is BoardStep => step.op === "await" || step.op === "release";
export const isLine = (step: Step): step is LineStep => step.op === "line";
export const isWrite = ({ op }: Step): boolean => op === "pcmWrite" || op === "dramWrite" || op === "storeWrite";
export const isPowerCut = (record: Step | PowerCut): record is PowerCut => record.op === "powerCut";
