import { createHash } from "node:crypto";
import { createReadStream, readFileSync, statSync } from "node:fs";
import { posix } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError, need } from "../../base/input-error.js";
import { fileError } from "../../base/io/file-error.js";

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*["'](\.\.?\/[^"'\n]+)["']/g;

/** The files that a sweep's results depend on, by their paths from the sweep file. */
export class Inputs {
  /** Each one's size and time of change when it was first seen. */
  private readonly stamps = new Map<string, string>();

  add(path: string): void {
    if (!this.stamps.has(path)) this.stamps.set(path, stampOf(path));
  }

  /** Also adds the files beside it that it imports. */
  addModule(path: string): void {
    if (this.stamps.has(path)) return;
    this.add(path);
    for (const [, specifier] of readFileSync(path, "utf8").matchAll(RELATIVE_IMPORT)) {
      const named = posix.join(posix.dirname(path), specifier);
      const endings = ["", ".ts", ".js", "/index.ts", "/index.js"];
      const candidates = [named.replace(/\.([cm]?)js$/, ".$1ts"), ...endings.map((ending) => named + ending)];
      for (const candidate of candidates.filter(isFile)) this.addModule(candidate);
    }
  }

  /** The SHA-256 of each. */
  async digests(): Promise<Record<string, string>> {
    const digests: [string, string][] = [];
    for (const path of [...this.stamps.keys()].sort()) {
      const hash = createHash("sha256");
      await pipeline(createReadStream(path), hash).catch((error: unknown) => {
        throw fileError("read", path, error);
      });
      digests.push([path, hash.digest("hex")]);
    }
    return Object.fromEntries(digests);
  }

  checkUnchanged(paths: readonly string[]): void {
    for (const path of paths) {
      need(
        stampOf(path) === this.stamps.get(path),
        `${path} changed while the sweep ran; the finished points are kept`,
      );
    }
  }

  get paths(): string[] {
    return [...this.stamps.keys()];
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function stampOf(path: string): string {
  need(path !== "-", "a sweep reads its inputs many times, so standard input (-) cannot be one");
  try {
    const stats = statSync(path);
    need(stats.isFile(), `cannot read ${path}: it is not a regular file`);
    return `${stats.size} ${stats.mtimeMs}`;
  } catch (error) {
    const explained = fileError("read", path, error);
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || posix.isAbsolute(path)) throw explained;
    throw new InputError(`${(explained as Error).message} (paths are relative to the sweep file)`);
  }
}
