import { CAUSE_NAMES } from "../../../../hal/causes.js";
import { DRAM_TRANSFER_WORDS } from "../../../../hal/dram.js";
import { CELL_WORDS, DATA_WORDS } from "../../../../hal/geometry.js";
import { Part } from "../../../../hal/pcm.js";
import { BadRequest, type Channel, defineOperations, type Field, FLAG, LINE, PAGE } from "./channel.js";

const PART_NAMES: (string | undefined)[] = [];
for (const [name, part] of Object.entries(Part)) PART_NAMES[part] = name;

export const CAUSE: Field = { bits: 6, names: CAUSE_NAMES };
export const PART: Field = { bits: 3, names: PART_NAMES };
const CELLS: Field = { bits: 32 * CELL_WORDS };
const WORDS: Field = { bits: 32 * DRAM_TRANSFER_WORDS, mayBeShorter: true };
/** Regions and scoreboards are numbered in the order in which the stage claims them. */
const CLAIM: Field = { bits: 4 };
const NUMBER: Field = { bits: 32 };
const LANE = { has_lane: { ...FLAG, isOptional: true }, lane: { ...NUMBER, isOptional: true } };

export const Pcm = defineOperations({
  read: { sends: ["page", "line", "cause"], gets: ["cells"] },
  program: { sends: ["page", "line", "part", "cells", "cause"] },
  readBack: { sends: ["page", "line"], gets: ["cells"] },
});

const PCM: Channel = {
  operations: Object.values(Pcm),
  request: { page: PAGE, line: LINE, part: PART, cells: CELLS, cause: CAUSE },
  response: { cells: CELLS },
  tidy({ part, cells }) {
    if (typeof part !== "number" || typeof cells === "number") return;
    if (!PART_NAMES[part]) throw new BadRequest(`pcm_part is ${part}, which names no part of a line`);
    if (!(part & Part.data)) cells.fill(0, 0, DATA_WORDS);
    if (!(part & Part.check)) cells.fill(0, DATA_WORDS);
  },
};

/** `stage` and `commit` go to the transaction unit, which all stages share. */
export const Dram = defineOperations({
  read: { sends: ["region", "offset", "words", "cause"], gets: ["data"] },
  write: { sends: ["region", "offset", "words", "data", "cause", "has_lane", "lane"] },
  stage: { sends: ["region", "offset", "data"] },
  commit: { sends: [] },
});

const DRAM: Channel = {
  operations: Object.values(Dram),
  request: { region: CLAIM, offset: NUMBER, words: { bits: 6 }, data: WORDS, cause: CAUSE, ...LANE },
  response: { data: WORDS },
  tidy(fields) {
    const { data, words = 1 } = fields as { data?: Int32Array; words?: number };
    if (fields.has_lane === 0) fields.lane = 0;
    if (!data) return;
    if (words > data.length) throw new BadRequest(`dram_words is ${words}, and dram_data has only ${data.length}`);
    fields.data = data.subarray(0, words);
  },
};

const TRANSFER = ["slot", "region", "offset", "cause", "has_lane", "lane"];

/** For a whole page, `offset` counts pages from the start of the region. */
export const Store = defineOperations({
  save: { sends: TRANSFER, gets: [] },
  load: { sends: TRANSFER, gets: [] },
  saveLine: { sends: ["line", ...TRANSFER], gets: [] },
  loadLine: { sends: ["line", ...TRANSFER], gets: [] },
});

const STORE: Channel = {
  operations: Object.values(Store),
  request: { slot: PAGE, line: LINE, region: CLAIM, offset: NUMBER, cause: CAUSE, ...LANE },
  response: {},
  tidy: DRAM.tidy,
};

export const Board = defineOperations({ await: { sends: ["index", "entry"] }, release: { sends: ["index", "entry"] } });

const BOARD: Channel = { operations: Object.values(Board), request: { index: CLAIM, entry: NUMBER }, response: {} };

/** By the prefix of their ports, in the order in which the transfers of one cycle count. */
export const DEVICE_CHANNELS = { board: BOARD, dram: DRAM, store: STORE, pcm: PCM };
