import type { Access } from "../../emulator/timing/access.js";
import { LINE_WORDS, type Line } from "../../firmware/stage.js";
import { hasSameData } from "../../hal/lines.js";
import { Status } from "../../hal/status.js";
import { stagesOf } from "../config/stages/entries.js";
import type { FaultInjector } from "../rig/faults/injector.js";
import type { ReadChecker } from "./read-checker.js";

interface LineWrite {
  readonly page: number;
  readonly line: number;
  /** What the line held, and what it was given. */
  readonly values: readonly Line[];
}

/** The lines of writes that are in flight. After a cut, each may hold its data from before or after any of them. */
export class LinesInDoubt {
  private readonly byRequest = new Map<number, (LineWrite & { firstStepId: number })[]>();

  constructor(
    private readonly injector: FaultInjector,
    private readonly checker: ReadChecker,
  ) {}

  note({ tag, firstStep }: Access, page: number, line: number, data: Line): void {
    const { probes } = this.injector.rig.emulator;
    const before = new Int32Array(LINE_WORDS);
    this.checker.recall(page, line, before);
    const writes = this.byRequest.get(tag) ?? [];
    writes.push({ page, line, values: [before, data.slice()], firstStepId: probes.steps });
    // A long request is under way only from the line with its oldest step on.
    while (writes.length > 1 && writes[1].firstStepId <= (firstStep?.id ?? probes.steps)) writes.shift();
    this.byRequest.set(tag, writes);
  }

  forget(tag: number): void {
    this.byRequest.delete(tag);
  }

  /** After the boot, has the checker expect what each line has come to hold. Returns how many hold what none may. */
  settle(): number {
    const { checker, injector } = this;
    const lines = new Map<string, LineWrite>();
    for (const { page, line, values } of [...this.byRequest.values()].flat()) {
      const earlier = lines.get(`${page},${line}`)?.values ?? [];
      lines.set(`${page},${line}`, { page, line, values: [...earlier, ...values] });
    }
    this.byRequest.clear();
    // With no journal, a line may be torn.
    const { verifies } = stagesOf(injector.rig.config).scheme;
    let wrong = 0;
    injector.inspect((read) => {
      for (const { page, line, values } of lines.values()) {
        const { status, data } = read(page, line);
        if (status !== Status.ok) continue;
        if (verifies && !checker.isRight(page, line, data) && !values.some((value) => hasSameData(value, data)))
          wrong++;
        checker.adopt(data);
        checker.noteWrite(page, line, true);
      }
    });
    return wrong;
  }
}
