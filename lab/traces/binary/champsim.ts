import { BadRecord } from "../record-cursor.js";
import type { BinaryFormat, BinaryParser } from "./format.js";

// ChampSim's traces are arrays of a C structure, one for each instruction: its address, whether it is a branch and is
// taken, its registers, and then the addresses that it stores to and loads from, with 0 for none.

interface Structure {
  readonly bytes: number;
  readonly storesAt: number;
  readonly loadsAt: number;
}

const BRANCH_AT = 8;
const ADDRESS_BYTES = 8;
const LOADS = 4;

function champsim(structure: Structure): BinaryFormat {
  return {
    traits: { addressing: "virtual", pacing: "instructions", isUnfiltered: true },
    hasHeader: false,
    recognises: (head) => looksLike(structure, head),
    endOfRecord: (_, start) => start + structure.bytes,
    parser: () => parserOf(structure),
  };
}

export const CHAMPSIM = champsim({ bytes: 64, storesAt: 16, loadsAt: 32 });
/** With room for four stores, and an address space's number at the end. */
export const CHAMPSIM_CLOUDSUITE = champsim({ bytes: 96, storesAt: 24, loadsAt: 56 });

/** The files have no mark, but few others have an address and two truths at the start of each record. */
function looksLike({ bytes, storesAt, loadsAt }: Structure, head: Buffer): boolean {
  const view = new DataView(head.buffer, head.byteOffset, Math.min(head.length, 1024));
  let start = 0;
  for (; start + bytes <= view.byteLength; start += bytes) {
    if (!(addressAt(view, start) > 0) || hasBadBranch(view, start)) return false;
    for (let at = storesAt; at < loadsAt + LOADS * ADDRESS_BYTES; at += ADDRESS_BYTES)
      if (Number.isNaN(addressAt(view, start + at))) return false;
  }
  // One record of 96 bytes starts as one of 64 does.
  return start > 0 && (start === view.byteLength || start > bytes);
}

function hasBadBranch(bytes: DataView, start: number): boolean {
  return (bytes.getUint16(start + BRANCH_AT) & 0xfefe) !== 0;
}

function isZero(bytes: DataView, at: number): boolean {
  return (bytes.getInt32(at) | bytes.getInt32(at + 4)) === 0;
}

/** One in the upper half loses its leading ones, as in a text trace. Not a number if it is in neither half. */
function addressAt(bytes: DataView, at: number): number {
  const high = bytes.getInt32(at + 4, true);
  if (high >= 2 ** 21 || high < -(2 ** 15)) return Number.NaN;
  return (high < 0 ? high & 0xffff : high) * 2 ** 32 + bytes.getUint32(at, true);
}

function parserOf({ storesAt, loadsAt }: Structure): BinaryParser {
  // An instruction loads before it stores.
  const places = [...placesFrom(loadsAt, LOADS), ...placesFrom(storesAt, (loadsAt - storesAt) / ADDRESS_BYTES)];
  let instructions = 0;
  return {
    trailingInstructions: () => instructions,
    parse(bytes, start, _, batch) {
      if (hasBadBranch(bytes, start)) throw new BadRecord("the record is damaged: its branch flags are not 0 or 1");
      if (isZero(bytes, start)) throw new BadRecord("the record is damaged: its instruction's address is 0");
      instructions++;
      for (const place of places) {
        if (isZero(bytes, start + place)) continue;
        const address = addressAt(bytes, start + place);
        if (Number.isNaN(address))
          throw new BadRecord("the record is damaged: an address is neither below 2^53 nor in the top 2^47 bytes");
        batch.add(place < loadsAt, address, instructions);
        instructions = 0;
      }
    },
  };
}

function placesFrom(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index * ADDRESS_BYTES);
}
