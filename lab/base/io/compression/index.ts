import { InputError } from "../../input-error.js";
import { BadData } from "./decoder.js";
import * as gzip from "./gzip.js";

interface Compression {
  readonly name: string;
  /** How a file starts, in hexadecimal. */
  readonly mark: RegExp;
  load(): Promise<{ unpack(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> }>;
}

const COMPRESSIONS: readonly Compression[] = [
  { name: "gzip", mark: /^1f8b/, load: async () => gzip },
  { name: "xz", mark: /^fd377a585a00/, load: () => import("./xz.js") },
  // pzstd starts with a frame that is to be skipped.
  { name: "zstd", mark: /^(28b52ffd|5.2a4d18)/, load: () => import("./zstd.js") },
  { name: "bzip2", mark: /^425a683[1-9](3141|1772|$)/, load: () => import("./bzip2.js") },
];

/** Goes by a file's first bytes, and not by its name. */
export function compressionOf(head: Buffer): Compression | undefined {
  const start = head.toString("hex", 0, 6);
  return COMPRESSIONS.find(({ mark }) => mark.test(start));
}

export async function* decompress(
  { name, load }: Compression,
  chunks: AsyncIterable<Buffer>,
  fileName: string,
): AsyncGenerator<Buffer> {
  try {
    yield* (await load()).unpack(chunks);
  } catch (error) {
    throw error instanceof BadData ? new InputError(`${fileName}: the ${name} data ${error.message}`) : error;
  }
}

export function withoutCompressionEnding(fileName: string): string {
  return fileName.replace(/\.(gz|xz|zstd?|bz2)$/i, "");
}
