import { Likelihood, mostArePowersOfTwo } from "../evidence.js";
import { BadRecord, Keywords, type RecordCursor } from "../record-cursor.js";
import { checkedSize, MAX_ACCESS_BYTES, type TraceFormat } from "./format.js";

// Traces of a program's own accesses, which no cache has filtered. A record's time is the instructions that it starts.

const UNFILTERED = { addressing: "virtual", pacing: "instructions", isUnfiltered: true } as const;

function accessSize(record: RecordCursor): number {
  return checkedSize(record.decimal("size"), MAX_ACCESS_BYTES);
}

const LACKEY_KINDS = new Keywords({ I: "fetch", L: "load", S: "store", M: "modify" } as const);

/** `I|L|S|M hexAddress,size`, from Valgrind's lackey. A modify is a load and then a store. */
export const LACKEY: TraceFormat = {
  ...UNFILTERED,
  punctuation: ",;",
  columns: ["operation", "address", "size"],
  // With no comma and no fetch, the last field may as well count instructions.
  likelihood: ({ lines, sizes }) =>
    lines.some((line) => /,|^\W*[IM]/i.test(line)) || (mostArePowersOfTwo(sizes) && !sizes.includes(0))
      ? Likelihood.possible
      : Likelihood.implausible,
  assumesHexadecimal: true,
  otherLines: /^(==|--|\*\*)[\d:. ]+\1|^SB [\da-f]+$/i,
  parser: () => (record, batch) => {
    const kind = record.keyword("kind", LACKEY_KINDS);
    const address = record.virtualAddress("address");
    const size = accessSize(record);
    if (kind !== "store") batch.addBlock(false, 0, address, size, kind === "fetch" ? 1 : 0);
    if (kind === "store" || kind === "modify") batch.addBlock(true, 0, address, size, 0);
  },
};

const PIN_OPERATIONS = new Keywords({ R: false, W: true });
/** Windows prints a pointer with no `0x`, and with all its digits. */
const LEAST_POINTER_DIGITS = 8;

/** `0xIP: R|W 0xADDRESS [size [value]]`, from Pin's pinatrace. It shows only the instructions that reach for data. */
export const PINATRACE: TraceFormat = {
  ...UNFILTERED,
  punctuation: ":",
  columns: ["other", "operation", "address", "size", "data"],
  parser: () => (record, batch) => {
    if (!record.atHexPrefix && record.fieldLength < LEAST_POINTER_DIGITS)
      record.refuse("instruction address", "a hexadecimal number after 0x");
    record.virtualAddress("instruction address");
    if (!record.hasPassedPunctuation) throw new BadRecord("expected a colon after the instruction address");
    const isWrite = record.keyword("operation", PIN_OPERATIONS);
    const address = record.virtualAddress("address");
    if (!record.hasField) return batch.add(isWrite, address, 1);
    batch.addBlock(isWrite, 0, address, accessSize(record), 1);
    record.skipRest();
  },
};
