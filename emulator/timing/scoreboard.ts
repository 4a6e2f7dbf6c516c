import type { Cycle, Scoreboard } from "../../hal/clock.js";
import { ControllerHalted } from "../halt.js";
import type { Board } from "./calls.js";
import type { RequestClock } from "./request-clock.js";

export class EmulatedScoreboard implements Scoreboard {
  constructor(
    private readonly board: Board,
    private readonly clock: RequestClock,
  ) {}

  await(entry: number, issue: Cycle): void {
    this.clock.calls?.boards.await(this.board, this.checked(entry), issue);
  }

  release(entry: number, issue: Cycle): void {
    this.clock.calls?.boards.release(this.board, this.checked(entry), issue);
  }

  private checked(entry: number): number {
    const { name, entries } = this.board;
    if (entry >= 0 && entry < entries) return entry;
    throw new ControllerHalted(`scoreboard "${name}" has ${entries} entries, and no entry ${entry}`);
  }
}
