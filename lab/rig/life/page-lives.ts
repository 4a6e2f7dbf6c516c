import betainc from "@stdlib/math-base-special-betainc";
import { enduranceOf } from "../../../emulator/cells/endurance.js";
import { ECP_POINTERS } from "../../../firmware/protection/codes/ecp.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { InputError } from "../../base/input-error.js";
import type { Config } from "../../config/schema.js";
import type { PageCensus } from "../census.js";
import { flipsPerWrite } from "./ideal.js";

/** A stretch of a page's life. */
export interface Phase {
  readonly level: keyof PageCensus;
  /** The share of a host's page that it holds meanwhile. */
  readonly capacity: number;
  /** The writes to each line after which a given share of all pages have left this phase. */
  readonly endOfShare: (share: number) => number;
}

/** The chance that a page is still in a phase, when each cell has died with a given chance. */
type Survival = (dead: number) => number;

/** The chance that at most `most` of `cells` cells are dead. */
function atMost(most: number, cells: number): Survival {
  return (dead) => (most >= cells ? 1 : betainc(dead, most + 1, cells - most, true, true));
}

/** The same in each of several blocks. */
function atMostInEach(most: number, cells: number, blocks: number): Survival {
  return (dead) => Math.exp(blocks * Math.log1p(-betainc(dead, most + 1, cells - most)));
}

/** The phases of a page under the configured scheme, from order statistics alone: matching always succeeds. */
export function phasesOf(config: Config): Phase[] {
  const { pageSize } = config.pcm;
  const { switchFaults, retireFaults } = config.repram;
  const cells = 8 * pageSize;
  const phase = (level: Phase["level"], capacity: number, survival: Survival): Phase => ({
    level,
    capacity,
    endOfShare: lifeQuantile(config, survival),
  });
  const untilFirstFault = () => phase("healthy", 1, atMost(0, cells));
  const underSecded = () => phase("healthy", 1, atMostInEach(1, config.cells.checkCellsWear ? 72 : 64, pageSize / 8));
  const inThrees = () => phase("inGroupsOfThree", 1, atMost(switchFaults, cells));
  const untilRetired = atMost(retireFaults - 1, cells);
  switch (config.scheme) {
    case "none":
    case "fail-stop":
      return [untilFirstFault()];
    case "secded":
      return [underSecded()];
    case "ecp":
      return [phase("healthy", 1, atMostInEach(ECP_POINTERS, 8 * LINE_BYTES, pageSize / LINE_BYTES))];
    case "drm":
      return [untilFirstFault(), phase("mirrored", 0.5, untilRetired)];
    case "repram-dim1":
      return [underSecded(), inThrees(), phase("mirrored", 0.5, untilRetired)];
    case "repram-dim2":
      return [underSecded(), inThrees(), phase("inGroupsOfTwo", 1, untilRetired)];
    default:
      throw new InputError(`there is no model of scheme ${config.scheme}; use --method firmware`);
  }
}

/** The writes to each line after which the weakest cell of that many pages has died, on average. */
export function firstDeath(config: Config, pages: number): number {
  const draws = config.cells.per === "page" ? pages : pages * 8 * config.pcm.pageSize;
  return enduranceOf(config.cells).quantile(1 / (draws + 1)) / flipsPerWrite(config).data;
}

/** The table of a survival function has this many steps for each factor of ten in the chance of a dead cell. */
const STEPS_PER_DECADE = 400;
const DECADES = 16;

/** Inverts a survival function by tabulating it. A page whose cells share one endurance simply lasts that long. */
function lifeQuantile(config: Config, survival: Survival): (share: number) => number {
  const { quantile } = enduranceOf(config.cells);
  const flips = flipsPerWrite(config).data;
  if (config.cells.per === "page") return (share) => quantile(share) / flips;

  const dead = Float64Array.from(
    { length: STEPS_PER_DECADE * DECADES + 1 },
    (_, step) => 10 ** (step / STEPS_PER_DECADE - DECADES),
  );
  const ended = dead.map((chance) => 1 - survival(chance));
  return (share) => {
    let [low, high] = [0, dead.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (ended[middle] < share) low = middle;
      else high = middle;
    }
    const along = Math.min(Math.max((share - ended[low]) / (ended[high] - ended[low]) || 0, 0), 1);
    return quantile(Math.min(dead[low] + along * (dead[high] - dead[low]), 1 - Number.EPSILON)) / flips;
  };
}
