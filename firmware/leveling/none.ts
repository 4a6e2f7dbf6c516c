import type { Status } from "../../hal/status.js";
import type { Sparing } from "../sparing/sparing.js";
import type { Line } from "../stage.js";
import type { BurstingLeveler } from "./leveler.js";

/** Each page of the host stays in the frame of the same number. */
export class NoLeveling implements BurstingLeveler {
  constructor(private readonly frames: Sparing) {}

  boot(): void {}

  read(page: number, line: number, into: Line): Status {
    return this.frames.read(page, line, into);
  }

  write(page: number, line: number, from: Line): Status {
    return this.frames.write(page, line, from);
  }

  burst(_page: number, _line: number, count: number): number {
    return count;
  }
}
