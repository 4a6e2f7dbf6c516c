import type { Gunzip } from "node:zlib";
import { BadData, CUT_SHORT, OUTPUT_BYTES } from "./decoder.js";

export async function* unpack(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { createGunzip } = await import("node:zlib");
  const gunzip = createGunzip({ chunkSize: OUTPUT_BYTES });
  const source = chunks[Symbol.asyncIterator]();
  try {
    const feeding = feed(gunzip, source);
    // An error reaches this loop through the stream.
    feeding.catch((error) => gunzip.destroy(error));
    yield* gunzip;
    // zlib takes a zero after a member for the start of padding, and ignores all that follows.
    for (let rest = await feeding; rest; rest = (await source.next()).value) {
      if (rest.some((byte) => byte !== 0)) throw new BadData("is damaged (more data follows a run of zeros)");
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "Z_BUF_ERROR") throw new BadData(CUT_SHORT);
    throw code?.startsWith("Z_") ? new BadData(`is damaged (${message})`) : error;
  } finally {
    // Not awaited, since a pipe may never give the chunk that was asked for.
    source.return?.().catch(() => {});
  }
}

/** Gives zlib one chunk at a time. If it stops before the end, returns what it left of the last. */
async function feed(gunzip: Gunzip, source: AsyncIterator<Buffer>): Promise<Buffer | undefined> {
  let given = 0;
  let wake = (): void => {};
  // The write at which it stops may never be called back.
  gunzip.once("close", () => wake());
  for (let next = await source.next(); !next.done && !gunzip.destroyed; next = await source.next()) {
    const chunk = next.value;
    given += chunk.length;
    await new Promise<void>((resolve) => {
      wake = resolve;
      gunzip.write(chunk, () => resolve());
    });
    if (gunzip.bytesWritten < given) return chunk.subarray(gunzip.bytesWritten - given);
  }
  gunzip.end();
  return undefined;
}
