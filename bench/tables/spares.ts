import { formatNumber } from "#dist/lab/base/units.js";
import { firmwareRatio, pcdOverPs, SHAPES, SPARE_SHARES } from "#dist/lab/studies/reproduce/papers/sparing.js";
import { sparesStudy } from "#dist/lab/studies/spares/study.js";
import { configOf } from "../support.js";
import { mapInTurn, printTable } from "./markdown.js";

const POINTS: [pages: number, spares: number, weakPages: number][] = [
  [2000, 200, 150],
  [2000, 200, 210],
  [2000, 200, 222],
  [2000, 200, 235],
  [5000, 1000, 1150],
  [5000, 1000, 1250],
  [5000, 1000, 1400],
];
const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

printTable(
  ["M", "N", "K", "P(PS outlives PCD)", "Recommended", "Firmware: PS wins", "Firmware: PS ÷ PCD"],
  await mapInTurn(POINTS, async (point) => {
    const [pages, count, weakPages] = point;
    const advice = sparesStudy(configOf({ spares: { distribution: "bimodal", pages, count, weakPages } }));
    const ratios = await mapInTurn(SEEDS, (seed) => firmwareRatio(point, seed));
    const seen = [...new Set(ratios.toSorted().map((ratio) => formatNumber(ratio, 2)))].join(" or ");
    const wins = `${ratios.filter((ratio) => ratio > 1).length} of ${SEEDS.length}`;
    return [...point, formatNumber(advice.probabilityPsWins, 6), advice.recommended.toUpperCase(), wins, seen];
  }),
  0,
);

printTable(
  ["N/M", ...Object.keys(SHAPES)],
  await mapInTurn(SPARE_SHARES, async (share) => [
    share,
    ...(await mapInTurn(Object.keys(SHAPES) as (keyof typeof SHAPES)[], async (shape) =>
      formatNumber(await pcdOverPs(shape, share, 1), 3),
    )),
  ]),
);
