import { once } from "node:events";
import { availableParallelism } from "node:os";
import { InputError, need } from "./base/input-error.js";
import { TemporaryFile } from "./base/io/temporary.js";
import type { AnyOptions } from "./library-options.js";
import type { Errand, Outcome } from "./studies/errand.js";
import { STUDIES, type StudyName } from "./studies/list.js";
import type { Order } from "./studies/order.js";
import { Pool } from "./studies/pool.js";
import { SPOOL_NAME } from "./traces/spool.js";
import { SpoolWriter } from "./traces/spool-writer.js";

const PROGRESS_MILLISECONDS = 100;
/** Each call has a thread and its memory, so a program that makes hundreds at once has the others wait. */
const MOST_AT_ONCE = Math.max(8, 2 * availableParallelism());

let freePlaces = MOST_AT_ONCE;
const waiting = new Set<() => void>();

/**
 * Performs a study for a program, on a thread of its own. So the program's event loop stays free, calls share no state,
 * and ending the thread stops the study in any step and closes all that it has opened.
 */
export async function callStudy(study: StudyName, options: AnyOptions, folder: string): Promise<unknown> {
  const errand = { study, order: orderOf(study, options), folder, mayUseThreads: true };
  // Not a listener on the caller's signal: Node warns of more than ten, and many calls may share one.
  const ending = new AbortController();
  const signal = AbortSignal.any([ending.signal, options.signal ?? []].flat());
  await takePlace(signal);
  try {
    return await perform(errand, options, signal, (reason) => ending.abort(reason));
  } finally {
    givePlaceBack();
  }
}

async function perform(
  errand: Errand,
  { requests, onProgress }: AnyOptions,
  signal: AbortSignal,
  end: (reason?: unknown) => void,
): Promise<unknown> {
  signal.throwIfAborted();
  const pool = new Pool(1, false);
  let file: TemporaryFile | undefined;
  let writer: SpoolWriter | undefined;
  let count = 0;
  const ticker = setInterval(async () => {
    count = pool.progress("count") || (writer?.requests ?? count);
    try {
      await onProgress?.({ share: pool.progress("share") || undefined, count });
    } catch (error) {
      end(error);
    }
  }, PROGRESS_MILLISECONDS);

  async function withRequests(given: NonNullable<typeof requests>): Promise<Errand> {
    // First, so that a bad setting does not use up a generator.
    resultOf(await pool.run({ ...errand, checksOnly: true }));
    signal.throwIfAborted();
    file = new TemporaryFile();
    writer = new SpoolWriter(file);
    const spool = await writer.copy(given, signal);
    writer = undefined;
    return { ...errand, order: { ...errand.order, flags: { ...errand.order.flags, spool } } };
  }

  async function work(): Promise<unknown> {
    const outcome = await pool.run(requests ? await withRequests(requests) : errand);
    const result = resultOf(outcome);
    clearInterval(ticker);
    await onProgress?.({ share: 1, count: outcome.count ?? 0 });
    return result;
  }

  try {
    const result = await Promise.race([once(signal, "abort"), work()]);
    signal.throwIfAborted();
    return result;
  } finally {
    end();
    clearInterval(ticker);
    await pool.close();
    file?.close();
  }
}

function takePlace(signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener("abort", () => waiting.delete(resolve) && reject(signal.reason));
    if (freePlaces === 0) return void waiting.add(resolve);
    freePlaces--;
    resolve();
  });
}

function givePlaceBack(): void {
  const [next] = waiting;
  if (waiting.delete(next)) next();
  else freePlaces++;
}

function orderOf(study: StudyName, options: AnyOptions): Order {
  const { settings = {}, config = [], traces = [], scenario, baseline, workers, minutes } = options;
  const { flags, operand } = STUDIES[study];
  need(!operand?.[0].startsWith("<") || traces.length === 1, `${study}: traces must name one trace`);
  for (const [name, value] of Object.entries({ workers, minutes })) {
    try {
      if (value !== undefined) flags[name].parse?.(String(value));
    } catch (error) {
      throw new InputError(`${study}: ${name} must be ${(error as Error).message}, not ${value}`);
    }
  }
  const values = { config: [config].flat(), baseline, workers, minutes };
  return { operands: traces, flags: values, scenario, layers: [{ origin: "settings", settings }] };
}

/** A failed check is no error here, since the result tells of it. */
function resultOf({ status, message = "", result, thrown }: Outcome): unknown {
  if (result || status === "done") return result;
  // What is said of a line of a trace is said of a request here.
  if (thrown?.isBadInput) throw new InputError(message.replace(new RegExp(`^${SPOOL_NAME}, line`), "request"));
  throw new Error(message, { cause: thrown?.stack });
}
