import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { chanceInterval, type Interval, meanInterval, meanOf } from "../../base/statistics.js";
import { formatNumber } from "../../base/units.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { adviseOnDesign, type DesignAdvice, type Recommendation, recommend, TIE } from "./advice.js";
import {
  brokenAssumption,
  type ClosedForm,
  type Contest,
  contestOf,
  isContested,
  pcdClosedForm,
  psClosedForm,
} from "./equations.js";
import { type Lifetimes, type Memory, memoryOf } from "./memory.js";
import { runScaledTrials } from "./trials.js";

export interface Estimate {
  writes: number;
  /** A closed form's name, or "Monte Carlo". */
  source: string;
  interval?: Interval;
}

/** The fields are described in docs/spares.md. */
export interface SparesResult extends ResultHeader<"spares">, Recommendation {
  method: "model";
  memory: Memory;
  ps: Estimate;
  pcd: Estimate;
  probabilityPsWins: number;
  probabilityInterval?: Interval;
  trials: number;
  contest?: Contest;
  advice?: DesignAdvice;
  warnings: string[];
}

/** A trial of a memory with more spares than this is made on a smaller one in the same proportions. */
const MOST_TRIAL_SPARES = 200_000;

/** Compares physical sparing with physical capacity degradation. */
export function sparesStudy(config: Config): SparesResult {
  const memory = memoryOf(config);
  const random = new Random(streamKey(config.seed, Purpose.endurance));
  const broken = brokenAssumption(memory);
  const warnings: string[] = broken
    ? [`${broken}, so the closed forms do not apply and every figure is from Monte Carlo`]
    : [];
  if (memory.distribution === "bimodal" && memory.weakPages === 0)
    warnings.push("no page is weak; --weak K says how many are");
  const [psForm, pcdForm] = broken ? [] : [psClosedForm(memory), pcdClosedForm(memory)];
  const contest = !broken && isContested(memory) ? contestOf(memory) : undefined;

  const trials = psForm && pcdForm ? [] : runTrials(memory, config.spares.trials, random, warnings);
  const ps = estimate(psForm, trials, "ps");
  const pcd = estimate(pcdForm, trials, "pcd");
  const psWins = trials.filter((trial) => trial.ps > trial.pcd * (1 + TIE)).length;
  const isExact = contest !== undefined || trials.length === 0;
  return {
    ...resultHeader("spares", config),
    method: "model",
    memory,
    ps,
    pcd,
    // Outside the contested region, the closed forms never favour PS.
    probabilityPsWins: isExact ? (contest?.probabilityPsWins ?? 0) : psWins / trials.length,
    ...(!isExact && { probabilityInterval: chanceInterval(psWins, trials.length) }),
    trials: trials.length,
    // The same trials for both, so that their noise cancels.
    ...recommend(memory, { ps: meanOf(trials.map(({ ps }) => ps)), pcd: meanOf(trials.map(({ pcd }) => pcd)) }),
    ...(contest && { contest }),
    ...(!broken &&
      memory.weakPages > 0 &&
      2 * memory.weakPages < memory.pages && { advice: adviseOnDesign(memory, pcd.writes, random) }),
    warnings,
  };
}

function runTrials(memory: Memory, count: number, random: Random, warnings: string[]): Lifetimes[] {
  const { lives, pages } = runScaledTrials(memory, count, MOST_TRIAL_SPARES, random);
  if (pages < memory.pages) {
    warnings.push(
      `the trials were made on ${formatNumber(pages)} pages and scaled up, so the intervals err on the wide side`,
    );
  }
  return lives;
}

function estimate(form: ClosedForm | undefined, trials: readonly Lifetimes[], algorithm: keyof Lifetimes): Estimate {
  if (form) return form;
  const writes = trials.map((trial) => trial[algorithm]);
  return { writes: meanOf(writes), source: "Monte Carlo", interval: meanInterval(writes) };
}
