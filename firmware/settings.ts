/** How the PCM's pages are divided, in this order. Pages past the reserve belong to whoever prepared the device. */
export interface Layout {
  /** What the host sees. */
  readonly hostPages: number;
  /** The host's pages and the leveler's own. Frame `n` starts out on physical page `n`. */
  readonly frames: number;
  readonly sparePages: number;
  readonly reservePages: number;
}

/** The hardware that lets requests overlap. */
export interface LogicSettings {
  /** Lines of requests in the logic, and lines that a move has under way. */
  readonly requests: number;
  readonly moveLines: number;
  /** Those that each cache serves at once. */
  readonly misses: number;
  /** Writes in flight. */
  readonly journalSlots: number;
  /** One turn of a loop that has no setting of its own. */
  readonly turnCycles: number;
}

export interface VerifySettings {
  /** Further tries of a write, or of a read, that came out wrong. */
  readonly retries: number;
  readonly eccCycles: number;
}

export interface CosetSettings {
  /** A power of two: the orders in which a line's cells can stand in the trellis. */
  readonly layouts: number;
  /** For each step of the trellis, on the way forward and on the way back. */
  readonly stepCycles: number;
  readonly tracebackCycles: number;
  readonly decodeCycles: number;
}

export interface RemapCacheSettings {
  readonly entries: number;
  readonly cycles: number;
}

export interface FilterSettings {
  readonly kind: "bloom" | "exact";
  readonly bitsPerPage: number;
  readonly hashes: number;
  readonly cycles: number;
}

export interface MappingCacheSettings {
  readonly entries: number;
  readonly cycles: number;
  readonly missCycles: number;
}

export interface MatchingSettings {
  readonly policy: "random" | "first-fit";
  readonly maxTrials: number;
}

export interface ReadBufferSettings {
  readonly lines: number;
  readonly cycles: number;
}

export interface ParityByLineSettings {
  readonly enabled: boolean;
  /** The most lines in a set: a power of two, up to 16. */
  readonly ways: number;
}

export interface RepramSettings {
  /** Faulty bytes past which a page leaves the groups of three, and at which it retires. */
  readonly switchFaults: number;
  readonly retireFaults: number;
  readonly groupReads: "always" | "on-fault";
  readonly reconstructCycles: number;
  readonly parityPages: number;
  readonly whenParityFull: "spill" | "stop";
  readonly parityByLine: ParityByLineSettings;
  readonly filter: FilterSettings;
  readonly mappingCache: MappingCacheSettings;
  readonly matching: MatchingSettings;
  readonly readBuffer: ReadBufferSettings;
}

export interface DsaSettings {
  /** θ: the writes that a chunk takes in one place. */
  readonly threshold: number;
  /** The count from which a chunk goes on when it is sent home from the pool. */
  readonly countOnReturn: number;
  /** The lines that moves may write for each of the host's, in `CREDIT_PARTS`. */
  readonly creditPerWrite: number;
  readonly recentSegments: number;
  readonly poolSegments: number;
}

export interface LevelingSettings {
  /** Powers of two. */
  readonly segmentLines: number;
  readonly chunkLines: number;
  /** A leveler's own logic for one translation. */
  readonly cycles: number;
  readonly dsa: DsaSettings;
  readonly segmentSwap: { readonly threshold: number };
  readonly startGap: { readonly interval: number };
  readonly pageSwap: { readonly interval: number };
}

export interface FirmwareSettings {
  /** 32 bits, for the firmware's own random choices. */
  readonly seed: number;
  readonly layout: Layout;
  /** When no page is left for a frame, the host gives the frame up, and the device does not turn read-only. */
  readonly hostYieldsFrames: boolean;
  /** Line writes between two turns of the excess pages under capacity degradation. */
  readonly rotationInterval: number;
  readonly logic: LogicSettings;
  readonly verify: VerifySettings;
  readonly coset: CosetSettings;
  readonly remapCache: RemapCacheSettings;
  readonly repram: RepramSettings;
  readonly leveling: LevelingSettings;
}
