import { Paging, VirtualPage } from "../../../../emulator/host/paging.js";
import { Purpose, Random, streamKey } from "../../../../emulator/random.js";
import { formatNumber } from "../../../base/units.js";
import { type Claim, holdsIf, times } from "../claim.js";
import type { Context } from "../context.js";

// The paper's worked example: a program that fills 512 MiB, and has one hot page.

const FRAMES = 131_072;
const RUNS = 128;
const [HOT_WRITES, OTHER_WRITES] = [6000, 700];

/** The worst frame's writes after each run. */
export type WorstFrames = readonly number[];

/** Every frame takes the other pages' writes in every run, so only the hot page needs to be placed. */
export async function measureExample(context: Context): Promise<WorstFrames> {
  const paging = new Paging(context.config({}).os, FRAMES, new Random(streamKey(context.seed, Purpose.paging)));
  const visits = new Uint16Array(FRAMES);
  let mostVisits = 0;
  return Array.from({ length: RUNS }, (_, run) => {
    const hot = new VirtualPage(false);
    paging.touch(hot);
    mostVisits = Math.max(mostVisits, ++visits[hot.frame]);
    paging.release([hot]);
    return (run + 1) * OTHER_WRITES + mostVisits * (HOT_WRITES - OTHER_WRITES);
  });
}

export function judgeExample(worst: WorstFrames): Claim[] {
  return [gain(worst), collision()];
}

function gain(worst: WorstFrames): Claim {
  const paper = 15.8 / 2;
  const value = (RUNS * worst[0]) / worst[RUNS - 1];
  const reason = `The worst page has ${formatNumber(worst[RUNS - 1])} writes after ${RUNS} runs; the paper has about 95,000.`;
  return {
    id: "worked-example",
    statement: `With one hot page, ${RUNS} runs give about 8 times the life that one run suggests`,
    paper: `${times(paper)}, from 2 years to 15.8`,
    measured: times(value),
    ...holdsIf(Math.abs(value / paper - 1) <= 0.1, reason, reason),
    rule: "Holds if the gain is within 10% of the paper's.",
    method: `Model: the emulated OS places a page of ${formatNumber(HOT_WRITES)} writes a run on ${formatNumber(FRAMES)} frames, whose other pages take ${OTHER_WRITES}.`,
    quantity: "Life ÷ the estimate from one run (ratio)",
    foregone: "It is the paper's own sum, on its own assumption that frames are handed out at random.",
    points: [{ label: `${RUNS} runs`, value, paper }],
  };
}

function collision(): Claim {
  const paper = 0.405;
  let allApart = 1;
  for (let run = 0; run < RUNS; run++) allApart *= 1 - run / FRAMES;
  const value = 100 * (1 - allApart);
  const reason = `There are ${formatNumber((RUNS * (RUNS - 1)) / 2)} pairs of runs, and each has one chance in ${formatNumber(FRAMES)}.`;
  return {
    id: "collision",
    statement: `In those ${RUNS} runs, the hot page hardly ever lands twice on one frame`,
    paper: `${paper}%`,
    measured: `${formatNumber(value, 2)}%`,
    ...holdsIf(Math.abs(value / paper - 1) <= 0.1, reason, reason),
    rule: "Holds if the chance is within a tenth of the paper's.",
    method: "Model: the birthday problem, exactly.",
    quantity: "Chance of a collision (%)",
    foregone: "The chance follows from the numbers of runs and frames alone.",
    points: [{ label: `${RUNS} runs`, value, paper }],
  };
}
