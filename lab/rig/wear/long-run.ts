import * as z from "zod";
import type { LEVELERS } from "../../../firmware/catalog.js";
import type { LineHistory, LongRun } from "../../../firmware/definition.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { InputError } from "../../base/input-error.js";
import type { Config } from "../../config/schema.js";
import { ask } from "../../config/stages/entries.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { startGapHistory } from "./start-gap-history.js";

/** The block of a leveler that moves nothing. */
export const NEVER_MOVES = Number.POSITIVE_INFINITY;

const BUILT_IN: Record<keyof typeof LEVELERS, (config: Config) => LongRun> = {
  none: () => ({ blockLines: NEVER_MOVES }),
  // Hot chunks go anywhere in the pool, but a chunk at home keeps its position in the segment.
  dsa: ({ leveling }) => ({ blockLines: leveling.segmentSize / LINE_BYTES }),
  "segment-swap": ({ leveling }) => ({
    blockLines: leveling.segmentSize / LINE_BYTES,
    mostWritesInPlace: leveling.segmentSwap.threshold,
  }),
  "page-swap": ({ pcm }) => ({ blockLines: pcm.pageSize / LINE_BYTES }),
  "start-gap": ({ capacity, leveling }) => ({
    blockLines: 1,
    skipAhead: (load) => startGapHistory(load, capacity / LINE_BYTES, leveling.startGap.interval),
  }),
};

const declaration = z.strictObject({
  blockLines: z.int().refine((lines) => Number.isInteger(Math.log2(lines)), "expected a power of two"),
  mostWritesInPlace: z.number().min(1).optional(),
  skipAhead: z.custom((value) => typeof value === "function", "expected a function").optional(),
});

/** Undefined for a user's leveler that declares none. */
export function longRunOf(config: Config): LongRun | undefined {
  const own = chosenOwnStage(config, "leveler");
  if (!own) return BUILT_IN[config.leveler as keyof typeof LEVELERS](config);
  const declared = ask(own, "longRun", config);
  const [issue] = declaration.optional().safeParse(declared).error?.issues ?? [];
  if (issue) throw new InputError(`${own.label}: longRun's ${issue.path.join(".") || "answer"}: ${issue.message}`);
  const longRun = declared as LongRun | undefined;
  if (!longRun?.skipAhead) return longRun;
  const blamed = <Result>(call: () => Result): Result => {
    try {
      return call();
    } catch (error) {
      throw new InputError(`${own.label}: skipAhead threw ${String(error)}`);
    }
  };
  return {
    ...longRun,
    skipAhead(load) {
      const history = blamed(() => longRun.skipAhead?.(load)) as LineHistory;
      return (line, hostWrites) => blamed(() => history(line, hostWrites));
    },
  };
}
