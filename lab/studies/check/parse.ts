import { InputError, need } from "../../base/input-error.js";
import {
  DIGITS_IN_WORD,
  type Header,
  NEVER,
  type PowerCut,
  type Step,
  TRANSACTIONS_FORMAT,
  TRANSACTIONS_VERSION,
  WORDS_IN_LINE,
} from "../../rig/transactions/format.js";

type Fields = Record<string, unknown>;

interface Type {
  readonly expected: string;
  fits(value: unknown, record: Fields): boolean;
}

type Shape = readonly (readonly [field: string, type: Type])[];

const isWhole = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isObject = (value: unknown): value is Fields => typeof value === "object" && value !== null;

const WHOLE: Type = { expected: "a whole number", fits: isWhole };
const COUNT: Type = { expected: "a whole number above 0", fits: (value) => isWhole(value) && value > 0 };
const INTEGER: Type = { expected: "an integer", fits: Number.isSafeInteger };
const TEXT: Type = { expected: "text", fits: (value) => typeof value === "string" };
const FLAG: Type = { expected: "true or false", fits: (value) => typeof value === "boolean" };
const SHARE: Type = { expected: "from 0 to 1", fits: (value) => typeof value === "number" && value >= 0 && value <= 1 };
const TIME: Type = {
  expected: "a cycle",
  fits: (value, { lost }) => isWhole(value) || (value === undefined && !!lost),
};
const EARLIER_IDS: Type = {
  expected: "a list of earlier ids",
  fits: (ids, { id }) => Array.isArray(ids) && ids.every((each) => isWhole(each) && each < (id as number)),
};
const STRETCHES: Type = {
  expected: "a list of pairs of cycles",
  fits: (list) =>
    Array.isArray(list) && list.every((pair) => pair?.length === 2 && isWhole(pair[0]) && isWhole(pair[1])),
};

const optional = ({ expected, fits }: Type): Type => ({
  expected,
  fits: (value, record) => value === undefined || fits(value, record),
});
const below = (bound: number): Type => ({
  expected: `a whole number below ${bound}`,
  fits: (value) => isWhole(value) && value < bound,
});
const unlessLost = ({ expected, fits }: Type): Type => ({
  expected,
  fits: (value, record) => (value === undefined && !!record.lost) || fits(value, record),
});
const dataOf = (countField: string, wordsInEach: number): Type => ({
  expected: `as many hexadecimal digits as "${countField}" takes`,
  fits: (data, record) =>
    typeof data === "string" &&
    data.length === (record[countField] as number) * wordsInEach * DIGITS_IN_WORD &&
    !/[^0-9a-f]/i.test(data),
});
const all = (type: Type, fields: string): Shape => fields.split(" ").map((field) => [field, type]);

const HEADER_SHAPES: Record<string, Shape> = {
  pcm: [
    ...all(COUNT, "channels banks linesPerPage readQueue writeQueue"),
    ...all(WHOLE, "interfaceCycles readCycles writeCycles unchangedWriteCycles burstCycles"),
    ["rowBuffers", FLAG],
  ],
  dram: [["banks", COUNT], ...all(WHOLE, "columnCycles burstCycles")],
  store: all(WHOLE, "pageCycles lineCycles"),
  logic: all(COUNT, "requests moveLines"),
};
const INTERRUPTIONS: Shape = [
  ["pauses", FLAG],
  ["iterations", COUNT],
  ["cancelBelow", SHARE],
  ...all(WHOLE, "cancelLimit readLimit"),
];
const STEP: Shape = [
  ...all(WHOLE, "id strand"),
  ...all(optional(WHOLE), "request parent start"),
  ["cause", TEXT],
  ["after", EARLIER_IDS],
  ["lost", optional(FLAG)],
  ...all(TIME, "ready end"),
  ["lane", optional(INTEGER)],
];

function needShape(record: unknown, shape: Shape, prefix = ""): void {
  const fields = isObject(record) ? record : {};
  for (const [field, { fits, expected }] of shape) {
    if (fits(fields[field], fields)) continue;
    throw new InputError(`"${prefix}${field}" ${field in fields ? `should be ${expected}` : "is missing"}`);
  }
}

function objectIn(text: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function parseHeader(text: string): Header {
  const header = objectIn(text);
  need(
    header?.format === TRANSACTIONS_FORMAT,
    "this is not the header of a log of transactions; chalco run --transactions FILE writes one",
  );
  needShape(header, [["version", COUNT]]);
  need(
    header.version === TRANSACTIONS_VERSION,
    `the log is of version ${header.version}, and this chalco reads only version ${TRANSACTIONS_VERSION}; use a later one`,
  );
  for (const [name, shape] of Object.entries(HEADER_SHAPES)) needShape(header[name], shape, `${name}.`);
  const { interruptions } = header.pcm as Fields;
  if (interruptions !== undefined) needShape(interruptions, INTERRUPTIONS, "pcm.interruptions.");
  return header as unknown as Header;
}

/** Parses the lines after the header. Fields and kinds of step that it does not know pass, as the format allows. */
export class StepParser {
  private readonly shapes = new Map<string, Shape>();
  private lastId = -1;

  constructor({ pcm, dram }: Header) {
    const define = (ops: string, shape: Shape): void => {
      for (const op of ops.split(" ")) this.shapes.set(op, [...STEP, ...shape]);
    };
    define("pcmRead pcmWrite pcmReadBack", [
      ["page", WHOLE],
      ["line", below(pcm.linesPerPage)],
      ["channel", below(pcm.channels)],
      ["bank", below(pcm.banks)],
      ["posted", FLAG],
      ["stretches", STRETCHES],
      ...all(TIME, "queued start bus"),
      ...all(optional(WHOLE), "row dequeued placeOf forwardedFrom"),
      ["unchanged", optional(FLAG)],
    ]);
    define("dramRead dramWrite", [
      ["region", TEXT],
      ...all(WHOLE, "offset words"),
      ["data", dataOf("words", 1)],
      ["bank", unlessLost(below(dram.banks))],
      ...all(TIME, "start bus"),
    ]);
    define("storeRead storeWrite", [
      ["slot", WHOLE],
      ["line", below(pcm.linesPerPage)],
      ["lines", COUNT],
      ["data", dataOf("lines", WORDS_IN_LINE)],
      ["start", TIME],
    ]);
    define("storeSend logic hold", [["start", TIME]]);
    define("await release", [...all(TEXT, "board use"), ["entry", WHOLE]]);
    define("line", all(TIME, "entered left"));
  }

  parse(text: string, fileLine: number): Step | PowerCut {
    const record = objectIn(text);
    need(record !== undefined, "this is not a JSON object; the log is damaged or cut short");
    need(typeof record.op === "string", '"op" is missing; a file can hold only one log');
    record.fileLine = fileLine;
    if (record.op === "powerCut") {
      needShape(record, [["cycle", WHOLE]]);
      return record as unknown as PowerCut;
    }
    const shape = this.shapes.get(record.op) ?? STEP;
    needShape(record, shape);
    const id = record.id as number;
    if (id <= this.lastId) throw new InputError(`"id" should rise, but ${id} follows ${this.lastId}`);
    this.lastId = id;
    if (record.lost) for (const [field, type] of shape) if (type === TIME) record[field] ??= NEVER;
    record.start ??= record.end;
    return record as unknown as Step;
  }
}
