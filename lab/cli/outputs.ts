import { existsSync, statSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { need } from "../base/input-error.js";
import { withoutCompressionEnding } from "../base/io/compression/index.js";
import { attempt } from "../base/io/file-error.js";
import { nearestExisting, withoutLinks } from "../base/io/folders.js";
import { isNamedAsGzip, OutputFile } from "../base/io/output-file.js";
import type { OutputKind } from "../base/io/output-kinds.js";
import { TemporaryFile } from "../base/io/temporary.js";
import type { Design } from "../config/design.js";
import type { Config } from "../config/schema.js";
import type { Reading } from "./replacing.js";
import { finishUnlessStopped } from "./signals.js";

const TAKEN = "another flag writes there too";
const STANDARD_STREAMS = new Map([
  ["/dev/stdout", 1],
  ["/dev/stderr", 2],
]);

/** The files and folders that a command writes. A claim refuses at once what would fail later, and changes nothing. */
export class Outputs {
  private readonly files = new Set<string>();
  private readonly folders = new Set<string>();
  private reading: Reading;

  constructor(inputPaths: readonly string[]) {
    this.reading = { paths: inputPaths };
  }

  respect({ firmware, trace }: Config): void {
    this.reading = { paths: [...this.reading.paths, ...firmware], traceSettings: trace };
  }

  respectDesign({ name, sources, firmware }: Design): void {
    this.reading = { ...this.reading, paths: [...this.reading.paths, name, ...sources, ...firmware] };
  }

  /** A folder that is not there is made when its first file is published. */
  claimFolder(flag: string, path: string): void {
    need(path !== "" && path !== "-" && !isFlag(path), `${flag} needs the name of a folder, not "${path}"`);
    need(!this.files.has(placeOf(path)), `cannot write ${path}: ${TAKEN}`);
    checkWritable(nearestExisting(placeOf(path)), path);
    this.folders.add(placeOf(path));
  }

  /** For a flag that names a file, if it was given. */
  async claimIfNamed(flag: string, path: string | undefined, kind: OutputKind): Promise<OutputFile | undefined> {
    if (path === undefined) return undefined;
    need(path !== "-", `${flag} needs a file name, since the result goes to standard output`);
    need(path !== "" && !isFlag(path), `${flag} needs the name of a file, not "${path}"`);
    const plain = withoutCompressionEnding(path);
    need(
      plain === path || isNamedAsGzip(path),
      `${flag} can pack only with gzip; name the file ${plain}.gz or ${plain}`,
    );
    return this.claim(path, kind);
  }

  /** The file's folder must be there, or lie in one that has been claimed. */
  async claim(path: string, kind: OutputKind): Promise<OutputFile> {
    const existing = attempt("write", path, () => statSync(path, { throwIfNoEntry: false }));
    need(existing !== undefined || !path.endsWith(sep), `cannot write ${path}: it is the name of a folder`);
    const isStream = existing !== undefined && !existing.isFile() && !existing.isDirectory();
    const place = isStream ? resolve(path) : placeOf(path);
    need(!this.files.has(place) && !this.folders.has(place), `cannot write ${path}: ${TAKEN}`);
    // A path such as absent/../file leads nowhere, and must not reach a file that the rule has not seen.
    need(existing !== undefined || !existsSync(place), `cannot write ${path}: no such file or directory`);
    this.files.add(place);
    if (existing?.isFile()) {
      // The shell has sent the stream to a file, which must keep all else that is printed.
      if (STANDARD_STREAMS.has(path)) return new OutputFile(path, { descriptor: STANDARD_STREAMS.get(path) });
      const objection = await (await import("./replacing.js")).whyNotReplace(path, kind, this.reading);
      need(objection === undefined, `cannot write ${path}: ${objection}`);
    }
    if (!existing || existing.isFile()) {
      const isInClaimedFolder = [...this.folders].some((folder) => place.startsWith(folder + sep));
      checkWritable(isInClaimedFolder ? nearestExisting(dirname(place)) : dirname(place), path);
    }
    return new OutputFile(path);
  }
}

/** Lets all the files appear, or none of them if one fails or a signal comes. */
export async function publish(...files: readonly (OutputFile | undefined)[]): Promise<void> {
  const given = files.filter((file) => file !== undefined);
  for (const file of given) file.endStream();
  if (given.length > 0) await finishUnlessStopped(OutputFile.publishing(given));
}

/** The next flag is taken for a name that was left out. */
function isFlag(path: string): boolean {
  return /^(--|-\w$)/.test(path);
}

function placeOf(path: string): string {
  return attempt("write", path, () => withoutLinks(path));
}

/** Only a trial is sure, since permissions say nothing of a read-only disk or a quota. */
function checkWritable(folder: string, label: string): void {
  new TemporaryFile(folder, label).close();
}
