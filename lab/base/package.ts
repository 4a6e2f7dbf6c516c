import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

/** A file that ships with chalco, by its path from the package's root. */
export function inPackage(path: string): URL {
  return new URL(path, pathToFileURL(createRequire(import.meta.url).resolve("chalco/package.json")));
}
