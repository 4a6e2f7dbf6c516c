import { evenFlips, type PageFlips } from "../../../emulator/cells/wear.js";
import type { Config } from "../../config/schema.js";
import { flipsPerWrite } from "./ideal.js";

/** What a write of a frame's line flips: on a page whose check cells hold a code, and on one where they stand still. */
export interface FrameFlips {
  readonly withCheck: PageFlips;
  readonly dataOnly: PageFlips;
  /** If not, they are those of particular data, as the scheme stores it on fresh lines. */
  readonly areRandom: boolean;
}

export type FlipsOfFrame = (frame: number) => FrameFlips;

function allAlike(data: number, check: number, areRandom: boolean): FlipsOfFrame {
  const flips = { withCheck: evenFlips(data, check), dataOnly: evenFlips(data, 0), areRandom };
  return () => flips;
}

export function randomFlips(config: Config): FlipsOfFrame {
  const { data, check } = flipsPerWrite(config);
  return allAlike(data, check, true);
}

/** No data wears cells faster. */
export const EVERY_CELL_FLIPS = allAlike(1, 1, false);
