import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { LINE_BYTES } from "../../hal/geometry.js";
import { InputError, need } from "../base/input-error.js";
import { withoutCompressionEnding } from "../base/io/compression/index.js";
import { attempt } from "../base/io/file-error.js";
import { nearestExisting } from "../base/io/folders.js";
import { isNamedAsGzip, OutputFile } from "../base/io/output-file.js";
import { TemporaryFile } from "../base/io/temporary.js";

import type { Config, Settings } from "../config/schema.js";
import type { RunResult } from "../engine/result.js";
import { DrivenMemory, type DrivenOptions } from "./driven-memory.js";
import { checkScenarioOfHost, type DeviceOptions, refuse, setUp } from "./given.js";
import type { Memory, MemoryFacts } from "./interface.js";
import { checkRecordingName } from "./recording.js";

export interface MemoryOptions extends DeviceOptions {
  /** The path of a trace of the requests, which appears at `finish`. */
  readonly record?: string;
  /** Lets `cutPower`, and a fault with `afterCycles`, be given while work is in flight. It makes writes slower. */
  readonly powerCuts?: boolean;
}

/** Throws an `InputError` if a setting is unknown, out of range or at odds with another. */
export function createMemory(settings: Settings = {}, options: MemoryOptions = {}): Memory {
  const { config, scenario } = setUp("createMemory", settings, options, ["record", "powerCuts"]);
  const { record, powerCuts = false } = options;
  if (typeof powerCuts !== "boolean") refuse("createMemory: powerCuts must be true or false", powerCuts);
  if (record !== undefined && (typeof record !== "string" || record === ""))
    refuse("createMemory: record must be the path of a file", record);
  const file = record === undefined ? undefined : claimFile(resolve(record));
  const given = { scenario: options.scenario === undefined ? undefined : scenario, record: file, powerCuts };
  return openMemory(config, given, (report) => {
    try {
      file?.finish();
    } catch (error) {
      // A full disk need not cost the host its results.
      throw Object.assign(error as Error, { report });
    }
  });
}

/** For a configuration that has been resolved. Whoever gives a file for the recording publishes it. */
export function openMemory(
  config: Config,
  options: DrivenOptions = {},
  onFinished?: (report: RunResult) => void,
): Memory {
  need(config.os.model === "none", "a host brings physical addresses, so os.model must be none");
  need(!config.caches.llc.enabled, "a host brings its own caches, so caches.llc.enabled must be false");
  if (options.scenario) checkScenarioOfHost(options.scenario, config);
  const memory = new DrivenMemory(config, options);
  /** Why no call can be answered any more. */
  let ending: Error | undefined;
  const guarded =
    <Given extends unknown[], Result>(call: (...given: Given) => Result) =>
    (...given: Given): Result => {
      if (ending) throw ending;
      try {
        return call(...given);
      } catch (cause) {
        if (memory.isTaking || !(cause instanceof InputError))
          ending = new Error(`the memory has stopped: ${(cause as Error).message}`, { cause });
        throw cause;
      }
    };
  // A plain object keeps the insides out of reach, and its functions work when taken off it.
  return {
    config: structuredClone(config),
    facts: factsOf(config),
    get now() {
      return memory.now;
    },
    get nextCycle() {
      return ending === undefined ? memory.nextCycle : Number.POSITIVE_INFINITY;
    },
    get outstanding() {
      return memory.outstanding;
    },
    submit: guarded((request) => memory.submit(request)),
    enqueue: guarded((request) => memory.enqueue(request)),
    advanceTo: guarded((cycle) => memory.advanceTo(cycle)),
    advanceUntilCompletion: guarded((limit) => memory.advanceUntilCompletion(limit)),
    peek: guarded((address, length) => memory.peek(address, length)),
    poke: guarded((address, data, mask) => memory.poke(address, data, mask)),
    inject: guarded((fault) => memory.inject(fault)),
    cutPower: guarded((cycle, tear) => memory.cutPower(cycle, tear)),
    finish: guarded(() => {
      ending = new InputError("the memory has finished; create another");
      const report = memory.finish();
      onFinished?.(report);
      return report;
    }),
  };
}

/** Refuses at once what would otherwise fail only when the host has finished. */
function claimFile(path: string): OutputFile {
  checkRecordingName(path);
  const existing = attempt("write", path, () => statSync(path, { throwIfNoEntry: false }));
  need(isNamedAsGzip(path) || withoutCompressionEnding(path) === path, "createMemory: record can pack only with gzip");
  if (!existing || existing.isFile()) new TemporaryFile(nearestExisting(dirname(path)), path).close();
  return new OutputFile(path);
}

function factsOf({ capacity, clockGHz, pcm: { channels, readQueue, writeQueue } }: Config): MemoryFacts {
  return {
    capacity,
    lineBytes: LINE_BYTES,
    clockGHz,
    channels,
    readQueue: channels * readQueue,
    writeQueue: channels * writeQueue,
  };
}
