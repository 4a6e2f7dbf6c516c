import type { ResultOf } from "../list.js";

/** A leveler's best setting is the one with the least worst line among those that amplify writes by less than this. */
export const WAR_LIMIT = 1.03;

/** What tuning needs of a run. */
export interface Tried {
  readonly config: ResultOf<"wear">["config"];
  readonly wear: Pick<ResultOf<"wear">["wear"], "maxLineWrites" | "writeAmplification">;
}

interface Tuned<Result> {
  readonly result: Result;
  readonly value: number | "default";
  /** As `rerun` takes it. */
  readonly setting: object;
}

/** The setting that trades moves for evenness, and the values tried on each side of the default, from the nearest on. */
const LADDERS: Record<string, { setting: string; moreMoves: number[]; fewerMoves: number[] }> = {
  "start-gap": { setting: "startGap.interval", moreMoves: [50, 34], fewerMoves: [] },
  "page-swap": { setting: "pageSwap.interval", moreMoves: [4300], fewerMoves: [] },
  "segment-swap": {
    setting: "segmentSwap.threshold",
    moreMoves: [2800, 2000, 1400, 1000, 700, 500, 350],
    fewerMoves: [5600, 8000, 16_000],
  },
  dsa: { setting: "dsa.threshold", moreMoves: [70, 50, 35, 25, 18, 12], fewerMoves: [140, 200, 280, 400] },
};

/** `rerun` makes the same study with one more setting. If no value keeps within the limit, the default stays. */
export async function bestSetting<Result extends Tried>(
  atDefault: Result,
  rerun: (setting: object) => Promise<Result>,
): Promise<Tuned<Result>> {
  const ladder = LADDERS[atDefault.config.leveler];
  const isAllowed = ({ wear }: Tried): boolean => wear.writeAmplification < WAR_LIMIT;
  const runAt = async (value: number): Promise<Tuned<Result>> => {
    const setting = { [`leveling.${ladder.setting}`]: value };
    return { result: await rerun(setting), value, setting };
  };
  let best: Tuned<Result> = { result: atDefault, value: "default", setting: {} };
  if (!isAllowed(atDefault)) {
    for (const value of ladder.fewerMoves) {
      const tried = await runAt(value);
      if (isAllowed(tried.result)) return tried;
    }
    return best;
  }
  for (const value of ladder.moreMoves) {
    const tried = await runAt(value);
    if (!isAllowed(tried.result)) break;
    if (tried.result.wear.maxLineWrites < best.result.wear.maxLineWrites) best = tried;
  }
  return best;
}
