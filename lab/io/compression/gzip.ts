import { pipeline, Readable } from "node:stream";
import { BadData, CUT_SHORT, OUTPUT_BYTES } from "./decoder.js";

export async function* unpack(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { createGunzip } = await import("node:zlib");
  try {
    // An error reaches this loop through the last stream, so the callback has nothing to do.
    yield* pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: OUTPUT_BYTES }), () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "Z_BUF_ERROR") throw new BadData(CUT_SHORT);
    throw code?.startsWith("Z_") ? new BadData(`is damaged (${message})`) : error;
  }
}
