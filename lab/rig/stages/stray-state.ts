import { EmulatedMonitor } from "../../../emulator/monitor.js";
import type { EmulatedSram } from "../../../emulator/sram.js";
import { EmulatedScoreboard } from "../../../emulator/timing/scoreboard.js";
import type { StageDefinition } from "../../../firmware/definition.js";
import type { Context } from "../../../firmware/runtime/context.js";
import { HiddenValues, type Member } from "./hidden-values.js";
import { propertiesOf, StateSurvey, watchBytes } from "./state-survey.js";

/** Steps between looks. Both are prime, so as not to keep time with a counter that wraps. */
const QUICK_SPACING = 61;
const THOROUGH_SPACING = 1999;

/** What any stage has been handed. It leads to the devices and the other stages, whose state is their own. */
const handedOver = new WeakSet<object>();

/** One stage, from its creation to the next power cut. */
interface Boot {
  readonly stage: object;
  readonly sram: EmulatedSram;
  /** Each says what is wrong with one of the stage's claims, if anything is. */
  readonly claimChecks: readonly (() => string | undefined)[];
  survey?: StateSurvey;
}

/** Looks for what a stage changes outside the arena. Hardware would have nowhere to keep it. */
export class StrayStateWatch {
  /** The first, as the rest of a sentence about the stage. */
  finding: string | undefined;

  private readonly hidden = new HiddenValues();
  private boot: Boot | undefined;
  private steps = 0;

  constructor(private readonly definition: StageDefinition) {}

  /** In place of the definition's `create`. */
  create(context: Context, ...parts: object[]): object {
    this.endBoot();
    const below = parts.slice(0, -1);
    for (const part of [...Object.values(context), ...below]) {
      const members = propertiesOf(part).map(([, member]) => member);
      for (const value of [part, ...members]) if (Object(value) === value) handedOver.add(value);
    }
    const stage: object = Reflect.apply(this.definition.create, this.definition, [context, ...parts]);
    const sram = context.sram as EmulatedSram;
    this.boot = { stage, sram, claimChecks: [...constantChecks(sram), ...registerChecks(sram)] };
    return stage;
  }

  /** The first call after a boot takes the survey that the later ones compare with. */
  beforeStep(): void {
    const { boot } = this;
    if (!boot) return;
    boot.survey ??= this.surveyOf(boot);
    const isThorough = ++this.steps % THOROUGH_SPACING === 0;
    if (isThorough || this.steps % QUICK_SPACING === 0) this.look(boot, isThorough);
  }

  /** Takes a last look at the stage that was created last. */
  endBoot(): void {
    if (this.boot) this.look(this.boot, true);
    this.boot?.survey?.close();
    this.boot = undefined;
  }

  close(): void {
    this.boot?.survey?.close();
    this.hidden.close();
  }

  private surveyOf({ stage, sram }: Boot): StateSurvey {
    const roots: Member[] = [
      ["this", stage],
      ["its definition", this.definition],
    ];
    const isExempt = (object: object): boolean =>
      handedOver.has(object) ||
      sram.owns(object) ||
      EmulatedMonitor.owns(object) ||
      object instanceof EmulatedScoreboard;
    return new StateSurvey(roots, this.hidden, isExempt);
  }

  private look({ claimChecks, survey }: Boot, isThorough: boolean): void {
    for (const check of claimChecks) this.finding ??= check();
    const path = survey?.changed(isThorough);
    if (path) this.finding ??= `changes ${path} as it runs; claim that state from context.sram`;
  }
}

function constantChecks(sram: EmulatedSram): Boot["claimChecks"] {
  return [...sram.constantTables].map(([name, table]) => {
    const hasChanged = watchBytes(table);
    return () => (hasChanged() ? `changes the constant table "${name}"; claim it with context.sram.words` : undefined);
  });
}

/** A register file is a plain object, so it would hold anything. */
function registerChecks(sram: EmulatedSram): Boot["claimChecks"] {
  return sram.claims.list.flatMap(({ name }) => {
    const file = sram.registerFile(name);
    if (!file) return [];
    const claimed = Object.keys(file);
    return () => {
      const odd = Object.keys(file).find((key) => !claimed.includes(key) || Object(file[key]) === file[key]);
      return odd && `keeps "${odd}" among the registers "${name}", which hold only the numbers that were claimed`;
    };
  });
}
