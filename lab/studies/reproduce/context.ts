import type { OnProgress } from "../../base/work.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config } from "../../config/schema.js";
import type { Job } from "../definition.js";
import { type ResultOf, STUDIES, type StudyName } from "../list.js";
import { jobOf } from "../order.js";
import type { Corpus } from "./corpus.js";

export async function resultOf<Name extends StudyName>(
  name: Name,
  settings: object,
  more?: Partial<Job>,
): Promise<ResultOf<Name>> {
  const job = await jobOf({ operands: [], flags: {}, layers: [{ origin: "reproduce", settings }] });
  return (await (await STUDIES[name].task()).perform({ ...job, ...more })).result as ResultOf<Name>;
}

/** What each study of a paper works with. */
export class Context {
  private share = 0;
  private done = 0;

  constructor(
    readonly seed: number,
    readonly corpus: Corpus,
    private readonly report?: OnProgress,
  ) {}

  /** For a simulation to await, so that the bar moves and an interrupt is noticed. */
  readonly onProgress = async (): Promise<void> => this.report?.(this.share, this.done);

  config(settings: object): Config {
    return resolveConfig([{ origin: "reproduce", settings: { seed: this.seed, ...settings } }]);
  }

  resultOf<Name extends StudyName>(name: Name, settings: object, traces: readonly string[] = [], flags = {}) {
    return resultOf(
      name,
      { seed: this.seed, ...settings },
      { operands: traces, flags, follow: (_, work) => work(this.onProgress) },
    );
  }

  /** A study's one outer loop, by which its progress is told. */
  async each<Item, Result>(items: readonly Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
    const results: Result[] = [];
    for (const item of items) {
      results.push(await work(item));
      this.done = results.length;
      this.share = this.done / items.length;
      await this.onProgress();
    }
    return results;
  }
}
