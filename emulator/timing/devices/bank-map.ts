import type { PcmTimingSettings } from "../../settings.js";

/**
 * Says in which channel a line lies, in which of that channel's banks, and in which of the pieces that the bank's
 * row buffer holds one at a time.
 */
export class BankMap {
  private readonly isHashed: boolean;
  private readonly channelMask: number;
  private readonly channelBits: number;
  private readonly bankMask: number;
  private readonly linesPerPage: number;
  /** The consecutive lines that fill one row in each channel. */
  private readonly rowLines: number;
  /** The consecutive lines, of any banks, over which each bank's buffered piece is spread. */
  private readonly spanLines: number;

  constructor({ mapping, channels, banks, linesPerPage, rowLines, rowBuffer }: PcmTimingSettings) {
    this.isHashed = mapping === "hashed";
    this.channelMask = channels - 1;
    this.channelBits = 31 - Math.clz32(channels);
    this.bankMask = banks - 1;
    this.linesPerPage = linesPerPage;
    this.rowLines = rowLines * channels;
    this.spanLines = (rowBuffer?.lines ?? 1) * (this.isHashed ? banks : 1) * channels;
  }

  channelOf(page: number, line: number): number {
    return this.channelMask === 0 ? 0 : turnOf(page, line) & this.channelMask;
  }

  bankOf(page: number, line: number): number {
    if (!this.isHashed) return Math.floor((page * this.linesPerPage + line) / this.rowLines) & this.bankMask;
    return (turnOf(page, line) >> this.channelBits) & this.bankMask;
  }

  /** Two lines of one bank are buffered together if they have the same number here. */
  rowOf(page: number, line: number): number {
    return Math.floor((page * this.linesPerPage + line) / this.spanLines);
  }
}

/**
 * A page's lines take the channels, and when hashed the banks, in turn, from the one that the XOR of the page's hex
 * digits names. Were it always the same one, the lines of a group, which have one position in their pages, could
 * never be read in parallel.
 */
function turnOf(page: number, line: number): number {
  const half = page ^ (page >>> 16);
  const quarter = half ^ (half >>> 8);
  return (quarter ^ (quarter >>> 4)) + line;
}
