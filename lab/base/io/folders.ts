import { existsSync, mkdirSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** The path itself or the closest one above it that is there. */
export function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

/** Absolute, and the same for every way to spell a path, whether or not it is there. */
export function withoutLinks(path: string): string {
  const isEnd = existsSync(path) || dirname(path) === path;
  // Only the native kind follows a link before it takes a step up from it, as the system does.
  return isEnd ? realpathSync.native(path) : join(withoutLinks(dirname(path)), basename(path));
}

/** Adds each folder that it makes to `made`. Node's own recursion reports most refusals as "no such file". */
export function makeFolders(path: string, made: string[] = []): void {
  if (existsSync(path) || dirname(path) === path) return;
  makeFolders(dirname(path), made);
  try {
    mkdirSync(path);
    made.push(path);
  } catch (error) {
    // Another process may have been first.
    if (!existsSync(path)) throw error;
  }
}

/** A name that no other process will choose, even on another machine. */
export function uniquePathIn(folder: string): string {
  return join(folder, `.chalco-${process.pid}-${Math.random().toString(36).slice(2)}.part`);
}
