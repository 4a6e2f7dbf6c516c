import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../../base/input-error.js";
import { fileError } from "../../base/io/file-error.js";
import { Input } from "../../base/io/input.js";
import { inPackage } from "../../base/package.js";
import type { Config } from "../../config/schema.js";
import type { RequestStream } from "../../traces/source.js";
import { openTrace } from "../../traces/trace-reader.js";
import { type Excerpt, excerptMemory, excerptStorage, MOST_REQUESTS, type StorageExcerpt } from "./excerpt.js";

const EXAMPLE = "examples/bzip2.trace.gz";

/** Of each kind. With the length of the excerpts, this bounds the time. */
const MOST_TRACES = 8;
/** A shorter memory trace would only add noise to the verdicts. */
const LEAST_REQUESTS = 100;
/** For all memory traces together. */
const REQUEST_BUDGET = 1_000_000;
/** The study of sampling needs a long trace, and is quick. */
const MOST_SAMPLED_REQUESTS = 10_000_000;
/** The caches pass on few of a program's own accesses, so this many count as one. */
const UNFILTERED_PER_REQUEST = 10;
/** For one pass of all block traces together, since DSA's study plays thousands. */
const STORAGE_WORK_BUDGET = 200_000;

type Found = Record<"name" | "format", string>;
export type StorageTrace = Found & StorageExcerpt & { readonly sourcePath: string };

export interface MemoryTrace extends Found, Excerpt {
  /** A longer excerpt. */
  readonly longPath: string;
  /** Only with instruction counts does a slowdown mean what it does for a program. */
  readonly hasInstructions: boolean;
  readonly isUnfiltered: boolean;
}

/** The traces at hand. There is always a memory trace, since the shipped example stands in. */
export interface Corpus {
  readonly memory: MemoryTrace[];
  readonly storage: StorageTrace[];
  readonly skipped: { name: string; reason: string }[];
}

/** Tells traces from other files by their content, in `folder` and below it. */
export async function gatherTraces(folder: string | undefined, config: Config): Promise<Corpus> {
  const gatherer = new Gatherer(config);
  const { memory, storage, skipped } = gatherer.corpus;
  if (folder !== undefined) {
    await gatherer.addFolder(folder, "");
    if (memory.length + storage.length === 0) {
      const first = skipped.length === 0 ? "it is empty" : `for example, ${skipped[0].name}: ${skipped[0].reason}`;
      throw new InputError(`there is no trace that can be used in ${folder}; ${first}`);
    }
  }
  if (memory.length === 0) {
    await gatherer.addFile(fileURLToPath(inPackage(EXAMPLE)), EXAMPLE);
  }
  await gatherer.shortenMemoryTraces();
  await gatherer.shortenStorageTraces();
  return gatherer.corpus;
}

/** The greatest length at which to cut so that all fit the budget. What a short trace leaves goes to the others. */
export function fairLength(lengths: readonly number[], budget: number): number {
  let left = budget;
  for (const [at, length] of lengths.toSorted((one, other) => one - other).entries()) {
    const share = Math.floor(left / (lengths.length - at));
    if (length > share) return share;
    left -= length;
  }
  return Number.POSITIVE_INFINITY;
}

class Gatherer {
  readonly corpus: Corpus = { memory: [], storage: [], skipped: [] };

  /** Real paths, so that links lead neither in circles nor twice to one trace. */
  private readonly seen = new Set<string>();

  constructor(private readonly config: Config) {}

  async addFolder(folder: string, prefix: string): Promise<void> {
    this.seen.add(reading(folder, () => realpathSync(folder)));
    for (const entry of reading(folder, () => readdirSync(folder)).sort()) {
      const [path, name] = [join(folder, entry), prefix + entry];
      try {
        await this.addEntry(path, name, entry.startsWith("."));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.corpus.skipped.push({ name, reason: withoutPath(error.message, path) });
      }
    }
  }

  async addFile(path: string, name: string): Promise<void> {
    const stream = await openTrace(new Input(path), this.config.trace);
    const kind = stream.addressing === "block" ? "storage" : "memory";
    if (this.corpus[kind].length === MOST_TRACES)
      throw new InputError(`only the first ${MOST_TRACES} ${kind} traces are used, to bound the time`);
    const found = { name, format: stream.format };
    if (kind === "storage") {
      this.corpus.storage.push({
        ...found,
        sourcePath: path,
        ...(await this.excerptStorage(stream, STORAGE_WORK_BUDGET)),
      });
    } else {
      const long = await excerptMemory(stream, MOST_SAMPLED_REQUESTS);
      if (long.requests < LEAST_REQUESTS) throw new InputError(`it has fewer than ${LEAST_REQUESTS} requests`);
      const traits = { hasInstructions: stream.pacing === "instructions", isUnfiltered: stream.isUnfiltered === true };
      this.corpus.memory.push({ ...found, ...long, longPath: long.path, ...traits });
    }
  }

  async shortenMemoryTraces(): Promise<void> {
    const { memory } = this.corpus;
    const weights = memory.map(({ isUnfiltered }) => (isUnfiltered ? UNFILTERED_PER_REQUEST : 1));
    const lengths = memory.map(({ requests }, at) => Math.min(requests / weights[at], MOST_REQUESTS));
    const most = Math.min(fairLength(lengths, REQUEST_BUDGET), MOST_REQUESTS);
    for (const [at, trace] of memory.entries()) {
      if (trace.requests <= most * weights[at]) continue;
      const stream = await openTrace(new Input(trace.path), this.config.trace);
      const short = await excerptMemory(stream, most * weights[at]);
      memory[at] = { ...trace, ...short, isCut: trace.isCut || short.isCut };
    }
  }

  async shortenStorageTraces(): Promise<void> {
    const { storage } = this.corpus;
    const most = fairLength(
      storage.map(({ work }) => work),
      STORAGE_WORK_BUDGET,
    );
    for (const [at, trace] of storage.entries()) {
      if (trace.work <= most) continue;
      const stream = await openTrace(new Input(trace.sourcePath), this.config.trace);
      storage[at] = { ...trace, ...(await this.excerptStorage(stream, most)) };
    }
  }

  /** The first write must fit the least share that a trace can get, so that a second cut leaves something. */
  private excerptStorage(stream: RequestStream, mostWork: number): Promise<StorageExcerpt> {
    const limits = { inAll: mostWork, ofFirstWrite: STORAGE_WORK_BUDGET / MOST_TRACES };
    return excerptStorage(stream, limits);
  }

  private async addEntry(path: string, name: string, isHidden: boolean): Promise<void> {
    if (isHidden) throw new InputError("it is hidden");
    const real = reading(path, () => realpathSync(path));
    if (this.seen.has(real)) throw new InputError("it was already found under another name");
    this.seen.add(real);
    const stats = statSync(real);
    if (stats.isDirectory()) await this.addFolder(path, `${name}/`);
    else if (stats.isFile()) await this.addFile(path === "-" ? real : path, name);
    else throw new InputError("it is not a regular file");
  }
}

function reading<Result>(path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** The list of skipped files names the file already, and advice on flags is for the commands that have them. */
function withoutPath(message: string, path: string): string {
  if (message.includes("any known format")) return "it is not in a trace format that chalco knows";
  return message
    .split("\n")[0]
    .replace(path, "")
    .replace(/^[:,] /, "")
    .replace("cannot read :", "it cannot be read:")
    .replace(/; [^;]* --[a-z].*$/s, "");
}
