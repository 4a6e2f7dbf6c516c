import { InputError } from "../base/input-error.js";
import { type Content, type Input, NEWLINE } from "../base/io/input.js";
import { formatSize, MiB } from "../base/units.js";

/** More than any chunk of the input, so only a line that goes on from one chunk to the next can be too long. */
const MAX_LINE_BYTES = MiB;

/** A no-break space, and the byte-order mark that is left where two files were joined. */
const INVISIBLES = [Buffer.from("\u00a0"), Buffer.from("\ufeff")];

/**
 * Gives a text in blocks that each end in a newline, and are good until the next is asked for. `lineNumber` is that of
 * the first line not yet given.
 */
export async function* blocksOfLines(
  input: Input,
  content: Content,
  lineNumber: () => number,
): AsyncGenerator<Buffer, void> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of input.chunks(content)) {
    const firstEnd = chunk.indexOf(NEWLINE);
    if (rest.length + (firstEnd < 0 ? chunk.length : firstEnd) > MAX_LINE_BYTES) {
      throw new InputError(
        `${input.name}, line ${lineNumber()}: the line is longer than ${formatSize(MAX_LINE_BYTES)}, the limit`,
      );
    }
    if (firstEnd < 0) {
      rest = Buffer.concat([rest, chunk]);
      continue;
    }
    // The line that two chunks share is a block of its own, which saves copying the others.
    const start = rest.length > 0 ? firstEnd + 1 : 0;
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (start > 0) yield withPlainBlanks(Buffer.concat([rest, chunk.subarray(0, start)]));
    if (end > start) yield withPlainBlanks(chunk.subarray(start, end));
    rest = Buffer.from(chunk.subarray(end));
    input.giveBack(chunk);
  }
  if (rest.length > 0) yield withPlainBlanks(Buffer.concat([rest, Buffer.of(NEWLINE)]));
}

function withPlainBlanks(block: Buffer): Buffer {
  for (const invisible of INVISIBLES) {
    if (!block.includes(invisible[0])) continue;
    for (let at = block.indexOf(invisible); at >= 0; at = block.indexOf(invisible, at)) {
      block.fill(" ", at, at + invisible.length);
    }
  }
  return block;
}
