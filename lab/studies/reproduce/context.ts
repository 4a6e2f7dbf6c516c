import type { OnProgress } from "../../base/work.js";
import type { Layer } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config } from "../../config/schema.js";
import type { Corpus } from "./corpus.js";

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

  layers(settings: object): Layer[] {
    return [{ origin: "reproduce", settings: { seed: this.seed, ...settings } }];
  }

  config(settings: object): Config {
    return resolveConfig(this.layers(settings));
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
