import { createHash } from "node:crypto";
import { accessSync, constants, mkdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../../base/input-error.js";

/** Where builds are kept. Anything in it may be deleted between runs. */
export function cacheFolder(): string {
  const { CHALCO_CACHE, XDG_CACHE_HOME } = process.env;
  const folder = resolve(CHALCO_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "chalco"));
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`builds cannot be kept in ${folder} (${code}); set CHALCO_CACHE to another folder`);
  }
  return folder;
}

export function digestOf(content: unknown): string {
  const bytes = content instanceof Uint8Array ? content : JSON.stringify(content);
  return createHash("sha256").update(bytes).digest("hex").slice(0, 24);
}

/** Null for a file that cannot be read. */
export function digestOfFile(path: string): string | null {
  try {
    return digestOf(readFileSync(path));
  } catch {
    return null;
  }
}
