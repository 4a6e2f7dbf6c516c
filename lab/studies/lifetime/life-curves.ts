import type { TopLevelSpec } from "vega-lite";
import type { Interval } from "../../base/statistics.js";
import type { Chart } from "../../report/page.js";
import {
  type Axis,
  barPlot,
  dotLayer,
  lineLayer,
  type Point,
  plot,
  quantity,
  seriesColor,
} from "../../report/plots.js";
import { BLUE, GREEN, GREY, ORANGE, PALETTE, PINK, SKY, WIDTH } from "../../report/style.js";
import { spanOfChange, startingAt, withMargins } from "../../report/zoom.js";
import { type PageCensus, pagesIn, statesIn, titleOfState } from "../../rig/census.js";
import type { NamedLife } from "./wording.js";

const STATE_COLORS = new Map([
  ["healthy", BLUE],
  ["inGroupsOfThree", SKY],
  ["inGroupsOfTwo", GREEN],
  ["mirrored", ORANGE],
  ["pooled", PINK],
  ["retired", GREY],
]);

/** A very short life has few points, and lines between them would show levels changing when they did not. */
const LEAST_CURVE_POINTS = 10;

/** Where a fall takes less than this share of the common axis, each life also gets a panel of its own. */
const LEAST_SHARE_OF_AXIS = 1 / 4;

const WRITES = "Writes by the host (64 B lines)";
const CAPACITY: Axis = { title: "Capacity left (%)", scale: { domain: [0, 100] } };
const OWN_AXIS: Axis = { title: WRITES, scale: { zero: false, nice: false } };

export function capacityCharts(lives: readonly NamedLife[], isModel: boolean): Chart[] {
  const curves = lives.map(({ name, curve }) =>
    curve.map(({ writes, capacityShare }) => ({ series: name, x: writes, y: 100 * capacityShare })),
  );
  const falls = curves.map((curve) => spanOfChange([curve]));
  if (falls.every(([from, to]) => from === to)) return suddenEnds(lives);

  const [from, to] = withMargins([
    Math.min(...falls.map(([first]) => first)),
    Math.max(...falls.map(([, last]) => last)),
  ]);
  const x: Axis = { title: WRITES, scale: { domain: [from, to], nice: false } };
  const lines = lineLayer(
    curves.flatMap((curve) => startingAt(curve, from)),
    x,
    CAPACITY,
  );
  const gradual = lives.flatMap((life, index) =>
    falls[index][0] < falls[index][1] ? [{ life, curve: curves[index], fall: falls[index] }] : [],
  );
  const model = isModel ? " (model)" : "";
  const together: Chart = {
    name: "capacity",
    title: `Capacity against writes${model}`,
    caption:
      "The share of its first capacity that the host still has, from shortly before it visibly falls. Dots mark 90% and 50%.",
    spec: plot([
      lines,
      dotLayer(
        gradual.flatMap(({ life }) => milestonesOf(life)),
        lines,
      ),
    ]),
  };
  const isSqueezed = ({ fall }: { fall: Interval }): boolean => fall[1] - fall[0] < LEAST_SHARE_OF_AXIS * (to - from);
  if (!gradual.some(isSqueezed)) return [together];

  const points = gradual.flatMap(({ curve, fall }) => startingAt(curve, withMargins(fall)[0]));
  const { data, ...panel } = lineLayer(points, OWN_AXIS, CAPACITY);
  const color = { ...lines.encoding.color, legend: null };
  const encoding = { x: panel.encoding.x, y: panel.encoding.y, order: panel.encoding.order, color };
  const spec = panels(
    data.values,
    "series",
    gradual.map(({ life }) => life.name),
    { mark: panel.mark, encoding },
  );
  return [
    together,
    {
      name: "capacity-of-each",
      title: `Each fall, close up${model}`,
      caption: "Each panel has an axis of its own.",
      spec,
    },
  ];
}

/** A device that turns read-only all at once leaves no curve to draw, only its length. */
function suddenEnds(lives: readonly NamedLife[]): Chart[] {
  if (lives.length < 2) return [];
  const spec = barPlot(
    lives.map(({ name, end }) => ({ label: name, value: end.writes })),
    WRITES,
  );
  return [
    { name: "capacity", title: "Writes at full capacity", caption: "Each device then loses all of it at once.", spec },
  ];
}

function milestonesOf({ name, curve, lifeTo90Percent, lifeTo50Percent }: NamedLife): Point[] {
  const at = (writes: number, share: number): Point => {
    const reached = curve.find(({ capacityShare }) => capacityShare <= share)?.capacityShare ?? share;
    return { series: name, x: writes, y: 100 * reached };
  };
  return [at(lifeTo90Percent.writes, 0.9), at(lifeTo50Percent.writes, 0.5)];
}

export function levelCharts(all: readonly NamedLife[]): Chart[] {
  const lives = all.filter(({ curve }) => curve.length >= LEAST_CURVE_POINTS);
  if (lives.length === 0) return [];
  const censuses = lives.flatMap(({ curve }) => curve.map(({ pages }) => pages));
  const states = statesIn(censuses);
  const floor = floorUnder(censuses);
  const spec = panels(
    lives.flatMap((life) => bandsOf(life, states, floor)),
    "name",
    lives.map(({ name }) => name),
    {
      mark: "area",
      encoding: {
        x: quantity("writes", OWN_AXIS),
        y: quantity("to", { title: "Pages (%)", scale: { domain: [floor, 100], nice: false } }),
        y2: { field: "from" },
        color: seriesColor(states.map(titleOfState), colorsOf(states)),
      },
    },
  );
  const caption =
    "All physical pages, spares and reserve pages included, from shortly before they start to change until the device's end.";
  return [{ name: "pages-by-level", title: "Pages by level of protection", caption, spec }];
}

/** The percentage at which the axis starts. A life under a trace may end with nearly all pages healthy. */
function floorUnder(censuses: readonly PageCensus[]): number {
  const worn = censuses.map((pages) => 1 - pages.healthy / Object.values(pages).reduce((sum, count) => sum + count));
  return Math.max(Math.floor(100 - 150 * Math.max(...worn, 0.001)), 0);
}

/** Stacked here, since Vega would add up the points of a curve that fall on the same write. */
function bandsOf({ name, curve }: NamedLife, states: readonly string[], floor: number): object[] {
  const tops = states.map((state, index) =>
    curve.map(({ writes, pages }): Point => {
      const sumOf = (some: readonly string[]): number => some.reduce((sum, each) => sum + pagesIn(pages, each), 0);
      return { series: titleOfState(state), x: writes, y: (100 * sumOf(states.slice(0, index + 1))) / sumOf(states) };
    }),
  );
  const [from] = withMargins(spanOfChange(tops));
  const shown = tops.map((top) => startingAt(top, from));
  return shown.flatMap((top, index) =>
    top.map(({ series, x, y }, at) => ({
      name,
      series,
      writes: x,
      from: index > 0 ? shown[index - 1][at].y : floor,
      to: y,
    })),
  );
}

/** A state that a stage has named takes a colour that no built-in one in the chart has. */
function colorsOf(states: readonly string[]): string[] {
  const free = PALETTE.filter((color) => !states.some((state) => STATE_COLORS.get(state) === color));
  const own = states.filter((state) => !STATE_COLORS.has(state));
  return states.map((state) => STATE_COLORS.get(state) ?? free[own.indexOf(state) % free.length]);
}

/** A small chart for each of the `names` in a field, each over its own stretch of writes. */
function panels(values: object[], field: string, names: string[], chart: object): TopLevelSpec {
  const columns = Math.min(names.length, 2);
  const size = columns === 1 ? { width: WIDTH, height: 220 } : { width: WIDTH / 2 - 20, height: 130 };
  return {
    data: { values },
    facet: { field, title: "", sort: names },
    columns,
    align: "all",
    resolve: { scale: { x: "independent" } },
    spec: { ...size, ...chart },
  } as TopLevelSpec;
}
