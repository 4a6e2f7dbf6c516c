// Keeps what has been tried in a file, so that an interrupted benchmark resumes.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import type { Hunt, SoundRun } from "./hunt.js";

/** A mutant meets the runs in their order, so counts say how far it has come. */
interface Tries {
  inCompany: number;
  alone: number;
  catchNote?: string;
}

export class Progress {
  readonly runs: readonly SoundRun[];
  /** By mutant. */
  readonly tries: readonly Tries[];

  constructor(
    private readonly path: string,
    private readonly hunt: Hunt,
    seeds: readonly number[],
    mutants: number,
  ) {
    const saved: Partial<Progress> = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
    // Most catches come early, and each takes several runs, so the cheap runs go first.
    this.runs = saved.runs ?? seeds.map((seed) => hunt.runSound(seed)).sort((one, other) => one.work - other.work);
    this.tries = saved.tries ?? Array.from({ length: mutants }, () => ({ inCompany: 0, alone: 0 }));
  }

  /** Gives each of the mutants the runs that reach it, until one fails. */
  tryAll(mutants: readonly number[], together: number): void {
    const { runs, tries } = this;
    const pass = together > 1 ? "inCompany" : "alone";
    for (const [index, run] of runs.entries()) {
      const due = mutants.filter((id) => !tries[id].catchNote && tries[id][pass] === index);
      if (due.length === 0) continue;
      if (index % 20 === 0)
        console.error(`run ${index + 1} of ${runs.length}: ${due.length} mutants, ${together} at a time`);
      const reached = due.filter((id) => run.reached.includes(id));
      for (const [id, failure] of this.hunt.catches(run, reached, together)) {
        tries[id].catchNote = `seed ${run.seed}, ${failure}`;
      }
      for (const id of due) tries[id][pass]++;
      writeFileSync(`${this.path}.part`, JSON.stringify({ runs, tries }));
      renameSync(`${this.path}.part`, this.path);
    }
  }
}
