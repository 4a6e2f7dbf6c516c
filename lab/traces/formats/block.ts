import { Keywords } from "../record-cursor.js";
import { checkedOffset, checkedSize, type Parse, SECTOR_BYTES, type TraceFormat } from "./format.js";

const BLOCK = { addressing: "block", pacing: "timestamps" } as const;

const LATER_TIMES = ["second time", "third time", "fourth time"];

/** `sector sectors bytes flags`, then the seconds at which the request was made, dispatched, issued and done. */
export const BIOTRACER: TraceFormat = {
  ...BLOCK,
  timeUnit: "s",
  columns: ["sector", "size", "size", "operation", "time", "time", "time", "time"],
  parser: () => (record, batch) => {
    const offset = checkedOffset(record.decimal("sector") * SECTOR_BYTES);
    const sectors = record.decimal("sectors");
    record.decimal("bytes");
    const isWrite = record.decimal("flags") % 2 === 1;
    // The driver adds a sector to some requests of whole 4 KiB blocks.
    const dataSectors = sectors > 1 && sectors % 8 === 1 ? sectors - 1 : sectors;
    const size = checkedSize(dataSectors * SECTOR_BYTES);
    batch.addBlock(isWrite, batch.devices.indexOf(0), offset, size, record.timeSinceFirst("time"));
    for (const field of LATER_TIMES) record.skipTime(field);
  },
};

const FIO_ACTIONS = new Keywords({
  read: "read",
  write: "write",
  trim: "other",
  sync: "other",
  datasync: "other",
  sync_file_range: "other",
  wait: "wait",
  add: "file",
  open: "file",
  close: "file",
} as const);

const FIO_HEADER = /fio\s+version\s+\d\s+iolog/i;

/** Reads `[time] file action [offset length]`. */
function fioParser(sample: Buffer, hasTimes: boolean): Parse {
  const hasHeader = FIO_HEADER.test(sample.toString("latin1", 0, 1024));
  let waited = 0;
  return (record, batch) => {
    const time = hasTimes ? record.timeSinceFirst("time") : waited;
    // Or any word before an operation would pass for a file's name.
    if (!hasHeader && !record.isAt("/")) record.refuse("file", "a path from /, since fio's header is missing");
    const file = record.word("file");
    const action = record.keyword("action", FIO_ACTIONS);
    if (action === "file") return;
    const offset = record.decimal("offset");
    const length = record.decimal("length");
    if (action === "wait") waited = Math.max(waited, offset);
    if (action !== "read" && action !== "write") return;
    batch.addBlock(action === "write", batch.devices.indexOf(file), checkedOffset(offset), checkedSize(length), time);
  };
}

/** fio's log, version 2. Only its waits take time. fio plays them as ms since the start, whatever its manual says. */
export const FIO2: TraceFormat = {
  ...BLOCK,
  timeUnit: "ms",
  columns: ["device", "operation", "address", "size"],
  otherLines: /^fio version 2 iolog$/i,
  parser: (sample) => fioParser(sample, false),
};

/** fio's log, version 3, which puts a time before each action. */
export const FIO3: TraceFormat = {
  ...BLOCK,
  timeUnit: "us",
  columns: ["time", "device", "operation", "address", "size"],
  otherLines: /^fio version 3 iolog$/i,
  parser: (sample) => fioParser(sample, true),
};
