/** What the rule for replacing files needs to know about an output. */
export interface OutputKind {
  /** For messages: what it is, with its article. */
  readonly noun: string;
  /** Matches the start of an earlier output of this kind. */
  readonly start: RegExp;
  /** If present, a file of unknown content is replaced only if its name matches. */
  readonly names?: RegExp;
}

export const PAGE: OutputKind = { noun: "a page", start: /^<!doctype html>/, names: /\.html?$/i };
export const WAVEFORM: OutputKind = { noun: "a waveform", start: /^\$version chalco / };
export const ACCESSES: OutputKind = {
  noun: "a table of accesses",
  start: /^index,trace,operation,address,bytes,status,arrivalCycle,/,
};
export const TRANSACTIONS: OutputKind = { noun: "a log of transactions", start: /^\{"format":"chalco-transactions"/ };
export const SCENARIO: OutputKind = { noun: "a scenario", start: /^# Replay it with: chalco stress/m };
export const CONVERTED_TRACE: OutputKind = {
  noun: "a converted trace",
  start: /^(NVMV0|0x[\da-f]+ (R|W|READ \d+|WRITE \d+)|(LD|ST) 0x[\da-f]+)\n/,
};
export const RECORDED_TRACE: OutputKind = { noun: "a recording", start: /^\d+: \(\d+\) (read|write) 0x[\da-f]+\s/ };

/** Many programs keep a manifest.json, as does a sweep, so the name says nothing. */
export const VECTORS_MANIFEST: OutputKind = {
  noun: "a manifest of vectors",
  start: /"command": "vectors"/,
  names: /^$/,
};

/** A chart, a vector file or a module, whose name is chalco's own choice. */
export const NAMED_BY_CHALCO: OutputKind = { noun: "a generated file", start: /^/ };
