import type { GroupServices } from "../../../../firmware/protection/repram/group-reader.js";
import type { MissService } from "../../../../firmware/protection/repram/page-lookup.js";
import { PageRecord, RECORD_WORDS } from "../../../../firmware/protection/repram/page-record.js";
import type { GroupReads, Lookup } from "../../../../firmware/protection/repram/read-path.js";
import type { WriteJournal } from "../../../../firmware/protection/write-journal.js";
import type { Cycle } from "../../../../hal/clock.js";
import { DATA_WORDS, NONE } from "../../../../hal/geometry.js";
import { copyData } from "../../../../hal/lines.js";
import type { Status } from "../../../../hal/status.js";
import { type Adapter, defineOperations, type Field, type Fields, FLAG, LINE, PAGE } from "./channel.js";
import { DATA, STATUS } from "./stage-channels.js";

// RePRAM's read path as channels. docs/rtl-repram.md describes them.

export interface ReadUnits {
  readonly lookup: Lookup;
  readonly groupReader: GroupReads;
}

export interface ReadServices extends GroupServices {
  readonly missRoutine: MissService;
}

type Numbers = Record<string, number>;

const RECORD: Field = { bits: 32 * RECORD_WORDS };
const BLOCK: Field = { bits: 32 };

export const Up = defineOperations({
  boot: { sends: [], gets: [] },
  find: { sends: ["page"], gets: ["record"] },
  noteFaulty: { sends: ["page"], gets: [] },
  noteChange: { sends: ["page"], gets: [] },
  read: { sends: ["page", "line", "record"], gets: ["status", "data"] },
  readForUpdate: { sends: ["page", "line", "record"], gets: ["status", "data", "parity"] },
});

export const READ_UNITS: Adapter<ReadUnits> = {
  channel: {
    operations: Object.values(Up),
    request: { page: PAGE, line: LINE, record: RECORD },
    response: { record: RECORD, status: STATUS, data: DATA, parity: DATA },
  },
  serve({ lookup, groupReader }, operation, fields): Fields {
    const { page, line } = fields as Numbers;
    if (operation === Up.find) return { record: lookup.find(page).words.slice() };
    if (operation === Up.read || operation === Up.readForUpdate) {
      const [group, data] = [new PageRecord(fields.record as Int32Array), new Int32Array(DATA_WORDS)];
      if (operation === Up.read) return { status: groupReader.read(group, page, line, data), data };
      return { status: groupReader.readForUpdate(group, page, line, data), data, parity: groupReader.parity.slice() };
    }
    if (operation === Up.boot) lookup.boot();
    else if (operation === Up.noteFaulty) lookup.noteFaulty(page);
    else lookup.noteChange(page);
    return {};
  },
  standIn(send) {
    const parity = new Int32Array(DATA_WORDS);
    const reading =
      (name: "read" | "readForUpdate"): GroupReads["read"] =>
      (group, page, line, into) => {
        const { fields } = send(Up[name], { page, line, record: group.words.slice() });
        copyData(fields.data as Int32Array, 0, into);
        if (fields.parity) parity.set(fields.parity as Int32Array);
        return fields.status as Status;
      };
    return {
      lookup: {
        boot: () => void send(Up.boot, {}),
        find: (page) => new PageRecord(send(Up.find, { page }).fields.record as Int32Array),
        noteFaulty: (page) => void send(Up.noteFaulty, { page }),
        noteChange: (page) => void send(Up.noteChange, { page }),
      },
      groupReader: { parity, read: reading("read"), readForUpdate: reading("readForUpdate") },
    };
  },
};

export const Below = defineOperations({
  fetchRecord: { sends: ["page"], gets: ["record"] },
  readHeld: { sends: ["page", "line"], gets: ["held", "data"] },
  locateParity: { sends: ["page"], gets: ["block"] },
  readParity: { sends: ["block", "line"], gets: ["data"] },
  writeParity: { sends: ["block", "line", "data"], gets: [] },
  poison: { sends: ["page", "line"], gets: [] },
});

export const READ_SERVICES: Adapter<ReadServices> = {
  channel: {
    operations: Object.values(Below),
    request: { page: PAGE, line: LINE, block: BLOCK, data: DATA },
    response: { record: RECORD, held: FLAG, block: BLOCK, data: DATA },
    levels: { any_held: FLAG },
  },
  post({ parityBuffer }, operation, fields, issue) {
    if (operation !== Below.readParity) return undefined;
    const data = new Int32Array(DATA_WORDS);
    return {
      fields: { data },
      cycle: parityBuffer.readLine(fields.block as number, fields.line as number, data, issue),
    };
  },
  serve({ missRoutine, journal, parityBuffer, poison }, operation, fields): Fields {
    const { page, line, block } = fields as Numbers;
    if (operation === Below.locateParity) return { block: parityBuffer.locate(page) };
    if (operation === Below.fetchRecord) {
      const record = new Int32Array(RECORD_WORDS);
      missRoutine.fetch(page, new PageRecord(record));
      return { record };
    }
    if (operation === Below.readHeld) {
      const data = new Int32Array(DATA_WORDS);
      return { held: Number(journal.readHeld(page, line, data)), data };
    }
    if (operation === Below.writeParity) parityBuffer.writeLine(block, line, fields.data as Int32Array);
    else poison.mark(page, line);
    return {};
  },
  levelsOf: ({ journal }) => ({ any_held: Number((journal as WriteJournal).anyHeldPage() !== NONE) }),
  standIn: (send, levels) => ({
    missRoutine: {
      fetch: (page, into) => into.words.set(send(Below.fetchRecord, { page }).fields.record as Int32Array),
    },
    journal: {
      // Lines are seldom held, and asking for each would delay every read of the cells.
      readHeld(page, line, into) {
        if (!levels().any_held) return false;
        const { held, data } = send(Below.readHeld, { page, line }).fields;
        if (held) copyData(data as Int32Array, 0, into);
        return held === 1;
      },
    },
    parityBuffer: {
      locate: (page) => send(Below.locateParity, { page }).fields.block as number,
      readLine(block, line, into, issue) {
        const { fields, cycle } = send(Below.readParity, { block, line }, issue);
        copyData(fields.data as Int32Array, 0, into);
        return cycle as Cycle;
      },
      writeLine: (block, line, from) => void send(Below.writeParity, { block, line, data: from.slice() }),
    },
    poison: { mark: (page, line) => void send(Below.poison, { page, line }) },
  }),
};
