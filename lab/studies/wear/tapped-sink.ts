import type { Line } from "../../../firmware/stage.js";
import type { WriteSink } from "../../base/write-sink.js";
import type { PagedFlips } from "./paged-flips.js";

/** Shows the host's writes to a tally of flips on their way, until that is taken off. */
export class TappedSink implements WriteSink {
  constructor(
    private readonly sink: WriteSink,
    private flips: PagedFlips | undefined,
    private readonly isFilling: () => boolean,
  ) {}

  write(page: number, line: number, data: Line, continues: boolean, following: number): number {
    if (this.flips && this.isFilling()) this.flips.fill(page, line, data);
    else this.flips?.write(page, line, data);
    return this.sink.write(page, line, data, continues, following);
  }

  untap(): void {
    this.flips = undefined;
  }
}
