import type { Leveler } from "../../../../firmware/leveling/leveler.js";
import type { Protection } from "../../../../firmware/protection/protection.js";
import type { Sparing } from "../../../../firmware/sparing/sparing.js";
import { LINE_WORDS, type Line, POISON_WORD } from "../../../../firmware/stage.js";
import { DATA_WORDS, NONE } from "../../../../hal/geometry.js";
import { copyData } from "../../../../hal/lines.js";
import { Status } from "../../../../hal/status.js";
import { type Adapter, defineOperations, type Field, type Fields, FLAG, LINE, PAGE } from "./channel.js";

export const STATUS: Field = { bits: 3, names: Object.keys(Status) };
export const DATA: Field = { bits: 32 * DATA_WORDS };
const OPTIONAL_FLAG: Field = { ...FLAG, isOptional: true };

/** What the three kinds share. `extras` are the flags that a write has beside its data. */
function lineAdapter(extras: Record<string, Field>): Adapter<Leveler> {
  const carriesDamage = "damaged" in extras;
  const { boot, read, write } = defineOperations({
    boot: { sends: [], gets: [] },
    read: { sends: ["page", "line"], gets: ["status", "data", ...(carriesDamage ? ["damaged"] : [])] },
    write: { sends: ["page", "line", "data", ...Object.keys(extras)], gets: ["status"] },
  });
  return {
    channel: {
      operations: [boot, read, write],
      request: { page: PAGE, line: LINE, data: DATA, ...extras },
      response: { status: STATUS, data: DATA, ...(carriesDamage && { damaged: FLAG }) },
    },
    serve(stage, operation, fields): Fields {
      if (operation === boot) {
        stage.boot();
        return {};
      }
      const { page, line, damaged = 0, continues } = fields as Record<string, number>;
      const buffer = new Int32Array(LINE_WORDS);
      if (operation === read) {
        const status = stage.read(page, line, buffer);
        return { status, data: buffer.slice(0, DATA_WORDS), damaged: buffer[POISON_WORD] };
      }
      copyData(fields.data as Int32Array, 0, buffer);
      buffer[POISON_WORD] = damaged;
      return { status: stage.write(page, line, buffer, continues === 1) };
    },
    standIn: (send) => ({
      boot: () => void send(boot, {}),
      read(page: number, line: number, into: Line) {
        const { fields } = send(read, { page, line });
        copyData(fields.data as Int32Array, 0, into);
        if (carriesDamage) into[POISON_WORD] = fields.damaged as number;
        return fields.status as Status;
      },
      write(page: number, line: number, from: Line, continues = false) {
        const [data, damaged] = [from.slice(0, DATA_WORDS), Number(from[POISON_WORD] !== 0)];
        return send(write, { page, line, data, damaged, continues: Number(continues) }).fields.status as Status;
      },
    }),
  };
}

export const LEVELER: Adapter<Leveler> = lineAdapter({ damaged: FLAG, continues: OPTIONAL_FLAG });

const FRAMES = lineAdapter({ damaged: FLAG });

export const SPARING: Adapter<Sparing> = {
  channel: { ...FRAMES.channel, levels: { read_only: FLAG } },
  serve: FRAMES.serve,
  levelsOf: ({ isReadOnly }) => ({ read_only: Number(isReadOnly) }),
  standIn: (send, levels) => ({
    ...(FRAMES.standIn(send, levels) as Omit<Sparing, "isReadOnly">),
    get isReadOnly() {
      return levels().read_only === 1;
    },
  }),
};

/** The controller keeps the marks of damaged lines around a scheme, so only the stage above it sees them. */
function protectionAdapter(lines: Adapter<Leveler>): Adapter<Protection> {
  const { release, claim } = defineOperations({
    release: { sends: ["page"], gets: [] },
    claim: { sends: ["page"], gets: [] },
  });
  const recycled = { recycled: OPTIONAL_FLAG, recycled_page: { ...PAGE, isOptional: true } };
  const shown = (name: string, page: number): Fields =>
    page === NONE ? { [name]: 0 } : { [name]: 1, [`${name}_page`]: page };
  return {
    channel: {
      ...lines.channel,
      operations: [...lines.channel.operations, release, claim],
      levels: { failed: FLAG, failed_page: PAGE, ...recycled },
    },
    serve(scheme, operation, fields) {
      if (operation === release) scheme.release(fields.page as number);
      else if (operation === claim) scheme.claim(fields.page as number);
      else return lines.serve(scheme, operation, fields);
      return {};
    },
    levelsOf: (scheme) => ({ ...shown("failed", scheme.failedPage()), ...shown("recycled", scheme.recycledPage()) }),
    standIn(send, levels) {
      const pageShown = (name: string): number => {
        const { [name]: isShown, [`${name}_page`]: page } = levels();
        return isShown ? (page as number) : NONE;
      };
      return {
        ...(lines.standIn(send, levels) as Pick<Protection, "boot" | "read" | "write">),
        failedPage: () => pageShown("failed"),
        recycledPage: () => pageShown("recycled"),
        release: (page) => void send(release, { page }),
        claim: (page) => void send(claim, { page }),
      };
    },
  };
}

export const SCHEME = protectionAdapter(lineAdapter({}));
export const PAGES = protectionAdapter(FRAMES);

/** Says which of a request's page and line is not there, if either. */
export function problemWithPlace(fields: Fields, pages: number, linesPerPage: number): string | undefined {
  const limits = Object.entries({ page: pages, line: linesPerPage });
  const [name, limit] = limits.find(([field, most]) => (fields[field] as number) >= most) ?? [];
  return name && `below_${name} is ${fields[name]}, and must be below ${limit}`;
}
