import { BadRecord } from "../record-cursor.js";

const [VARINT, EIGHT_BYTES, DELIMITED, FOUR_BYTES] = [0, 1, 2, 5];
const MOST_VARINT_BYTES = 10;
const KEPT_FIELDS = 8;

/** Reads the whole numbers of Protocol Buffers messages, and passes over their other fields. */
export class MessageReader {
  /** Of the last message, by field number. Not a number for a field that it lacks. Above 2^53 they are rounded. */
  readonly fields = new Float64Array(KEPT_FIELDS);
  position = 0;

  /** Takes a message with its length before it. */
  read(bytes: DataView, start: number, end: number): void {
    const { fields } = this;
    for (let field = 0; field < KEPT_FIELDS; field++) fields[field] = Number.NaN;
    this.position = start;
    this.varint(bytes, end);
    while (this.position < end) {
      const key = this.varint(bytes, end);
      const type = key & 7;
      if (key < 8) throw damaged();
      if (type === VARINT) {
        const value = this.varint(bytes, end);
        if (key < 8 * KEPT_FIELDS) fields[key >> 3] = value;
      } else if (type === DELIMITED) {
        const length = this.varint(bytes, end);
        this.position += length;
      } else if (type === EIGHT_BYTES || type === FOUR_BYTES) {
        this.position += type === EIGHT_BYTES ? 8 : 4;
      } else {
        throw damaged();
      }
    }
    if (this.position > end) throw damaged();
  }

  private varint(bytes: DataView, end: number): number {
    const last = Math.min(end, this.position + MOST_VARINT_BYTES);
    for (let value = 0, scale = 1; this.position < last; scale *= 128) {
      const byte = bytes.getUint8(this.position++);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw damaged();
  }
}

/** Three bytes of length allow 2 MiB, far more than any header has. */
const MOST_LENGTH_BYTES = 3;

/** Where a message with its length before it ends, which is past the bytes if they do not hold all of it. */
export function endOfMessage(bytes: Buffer, start: number): number {
  let length = 0;
  for (let at = start; at < start + MOST_LENGTH_BYTES; at++) {
    if (at >= bytes.length) return at + 1;
    length |= (bytes[at] & 0x7f) << (7 * (at - start));
    if (bytes[at] < 0x80) return at + 1 + length;
  }
  throw damaged();
}

function damaged(): BadRecord {
  return new BadRecord("the record is damaged: it is no Protocol Buffers message");
}
