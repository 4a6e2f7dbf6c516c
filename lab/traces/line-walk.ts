import { DATA_WORDS, LINE_BYTES, NONE, WORD_BYTES } from "../../hal/geometry.js";
import type { AddressMap } from "./address-map.js";
import type { RequestBatch } from "./source.js";

/** Steps through the host's lines that a request of any size and alignment covers. */
export class LineWalk {
  page = NONE;
  line = 0;
  /** The part of the line that the request covers. */
  lineOffset = 0;
  length = 0;
  /** Whether this line directly follows the request's last one on the host. */
  continues = false;
  /** The request's data, if the trace has any, and where this line's part of it starts. */
  data: Uint8Array | undefined = undefined;
  dataOffset = 0;
  /** Beside `data`: a byte is left as it is where this has a zero. */
  mask: Uint8Array | undefined = undefined;
  /** Takes the data of a read, for a host that wants it. */
  destination: Uint8Array | undefined = undefined;

  private address = 0;
  private bytesLeft = 0;
  private device = 0;
  private fileLine = 0;

  constructor(
    private readonly pages: AddressMap,
    private readonly pageSize: number,
  ) {}

  start(address: number, size: number, device: number, fileLine: number): void {
    this.address = address;
    this.bytesLeft = size;
    this.device = device;
    this.fileLine = fileLine;
    this.page = NONE;
    this.dataOffset = 0;
    this.length = 0;
  }

  /** Starts on a request of a batch, with its data. */
  startAt(batch: RequestBatch, index: number): void {
    this.start(batch.address[index], batch.size[index], batch.device[index], batch.fileLine[index]);
    this.data = batch.dataOf(index);
  }

  /** Puts this line's part of the request's data into the line's words. */
  mergeData(into: Int32Array): void {
    const { data, mask, dataOffset } = this;
    if (!data) return;
    if (this.length === LINE_BYTES && !mask) {
      for (let word = 0, at = dataOffset; word < DATA_WORDS; word++, at += WORD_BYTES)
        into[word] = data[at] | (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24);
      return;
    }
    for (let byte = 0; byte < this.length; byte++) {
      if (mask?.[dataOffset + byte] === 0) continue;
      const at = this.lineOffset + byte;
      const shift = 8 * (at & 3);
      into[at >> 2] = (into[at >> 2] & ~(0xff << shift)) | (data[dataOffset + byte] << shift);
    }
  }

  /** Puts the request's part of the line's words into its destination. */
  deliver(from: Int32Array): void {
    const { destination, dataOffset, lineOffset, length } = this;
    if (destination === undefined) return;
    for (let byte = 0, at = lineOffset; byte < length; byte++, at++)
      destination[dataOffset + byte] = from[at >> 2] >> (8 * (at & 3));
  }

  /** Whether a write leaves some of this line as it is. */
  get isPartial(): boolean {
    const { mask, dataOffset, length } = this;
    return length < LINE_BYTES || (mask?.subarray(dataOffset, dataOffset + length).includes(0) ?? false);
  }

  get isAtEnd(): boolean {
    return this.bytesLeft === 0;
  }

  /** The request's further lines in this page. */
  get linesFollowing(): number {
    return Math.min(Math.ceil(this.bytesLeft / LINE_BYTES), this.pageSize / LINE_BYTES - 1 - this.line);
  }

  /** Passes over some of those. */
  skip(lines: number): void {
    const bytes = Math.min(lines * LINE_BYTES, this.bytesLeft);
    this.dataOffset += bytes;
    this.address += bytes;
    this.bytesLeft -= bytes;
  }

  /** Moves to the request's first or next line. Returns false if there is none. */
  next(): boolean {
    if (this.isAtEnd) return false;
    // The mask keeps only low bits, which survive the conversion to 32 bits.
    const inPage = this.address & (this.pageSize - 1);
    if (this.page === NONE || inPage === 0) {
      const page = this.pages.pageOf(this.address, this.device, this.fileLine);
      this.continues = this.page !== NONE && page === this.page + 1 && !this.pages.mayFill;
      this.page = page;
    } else {
      this.continues = true;
    }
    this.lineOffset = inPage & (LINE_BYTES - 1);
    this.line = (inPage - this.lineOffset) / LINE_BYTES;
    this.dataOffset += this.length;
    this.length = Math.min(LINE_BYTES - this.lineOffset, this.bytesLeft);
    this.address += this.length;
    this.bytesLeft -= this.length;
    return true;
  }
}
