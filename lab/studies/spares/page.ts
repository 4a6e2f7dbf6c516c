import { formatLarge, formatNumber, formatSignificant } from "../../base/units.js";
import type { Chart, Page } from "../../report/page.js";
import { type Axis, dotLayer, fittingAxis, lineLayer, plot, quantity, seriesColor } from "../../report/plots.js";
import { INK } from "../../report/style.js";
import { brokenAssumption } from "./equations.js";
import { livesBySpareShare } from "./spare-shares.js";
import type { SparesResult } from "./study.js";

type Lives = ReturnType<typeof livesBySpareShare>;
type Place = Record<"x" | "y", number>;
type Extent = Axis & { scale: { domain: number[] } };

const [PS_WINS, PCD_WINS] = ["PS lasts longer", "PCD lasts longer"];
/** The first two colours of the palette, paled so that a point shows on them. */
const REGION_COLORS = ["#a6cee6", "#f8e2b3"];
const SHARE_TITLE = "Spares, N/M (% of the pages)";

/** K/N is drawn at the edge from here on. */
const MOST_WEAK_PER_SPARE = 3;

export function pageOf(result: SparesResult): Page {
  const { memory, ps, pcd, recommended, probabilityPsWins, seed } = result;
  const isBimodal = memory.distribution === "bimodal";
  // From half on, PS can replace every page once, which is outside the paper's study.
  const mostShare = Math.max(0.49, memory.spares / memory.pages);
  const lives = livesBySpareShare(memory, mostShare, seed);
  const share = { title: SHARE_TITLE, scale: { domain: [0, Math.max(50, 100 * mostShare)], nice: false } };
  const weak = isBimodal ? `, K = ${formatNumber(memory.weakPages)} weak` : "";
  return {
    title: "Sparing or capacity degradation",
    subject: `M = ${formatNumber(memory.pages)} pages, N = ${formatNumber(memory.spares)} excess${weak}; ${memory.distribution} endurance; a model with ideal leveling`,
    headlines: [
      ["Recommended", recommended.toUpperCase(), recommended === "ps" ? "physical sparing" : "capacity degradation"],
      ["Life under PS", formatLarge(ps.writes), "page writes"],
      ["Life under PCD", formatLarge(pcd.writes), "page writes"],
      ["PS outlives PCD", `${formatNumber(100 * probabilityPsWins, 2)}%`, "of such memories"],
    ],
    body: [
      isBimodal && !brokenAssumption(memory) ? bimodalRegions(result, share) : ratioRegions(result, lives, share),
      livesAgainstSpares(result, lives, share),
    ],
  };
}

/** The paper's plane, in which equation 8 is the boundary. */
function bimodalRegions(
  { memory: { pages, spares, weakPages }, recommended, rule }: SparesResult,
  share: Extent,
): Chart {
  const x = {
    title: "Weak pages for each spare, K/N (ratio)",
    scale: { domain: [0, MOST_WEAK_PER_SPARE], nice: false },
  };
  const boundary = Array.from({ length: 51 }, (_, step) => 1 + step / 50);
  const regions = [
    ...x.scale.domain.map((at) => ({ series: PCD_WINS, x: at, y: 0, top: 50 })),
    ...boundary.map((at) => ({ series: PS_WINS, x: at, y: 100 * (1 - 1 / at), top: 50 })),
  ];
  const weakPerSpare = weakPages === 0 ? 0 : weakPages / spares;
  const point = { x: Math.min(weakPerSpare, MOST_WEAK_PER_SPARE), y: (100 * spares) / pages };
  const beyond = spares === 0 ? "no spares" : `K/N = ${formatSignificant(weakPerSpare)}`;
  const label = `your memory${weakPerSpare > MOST_WEAK_PER_SPARE ? ` (off the scale: ${beyond})` : ""}`;
  return {
    name: "regions",
    title: "Where PS wins, and where PCD does",
    caption: `The likelier winner, if the weak pages lie at random. The choice is ${recommended.toUpperCase()}: ${rule}.`,
    spec: plot([...regionLayers(regions, x, share), ...pointLayers(point, label, x, share)]),
  };
}

/** That plane needs weak pages, so other memories get the ratio of the two lives. */
function ratioRegions({ memory, ps, pcd, recommended, rule }: SparesResult, lives: Lives, share: Extent): Chart {
  const curve = lives.map((life) => ({ x: 100 * life.share, y: life.ps / life.pcd }));
  const point = { x: (100 * memory.spares) / memory.pages, y: ps.writes / pcd.writes };
  const ratios = [1, point.y, ...curve.map(({ y }) => y)];
  const margin = Math.max((Math.max(...ratios) - Math.min(...ratios)) / 5, 0.01);
  const [least, most] = [Math.max(Math.min(...ratios) - margin, 0), Math.max(...ratios) + margin];
  const y = { title: "PS's life ÷ PCD's (ratio)", scale: { domain: [least, most], nice: false } };
  const regions = share.scale.domain.flatMap((x) => [
    { series: PS_WINS, x, y: 1, top: most },
    { series: PCD_WINS, x, y: least, top: 1 },
  ]);
  const line = {
    data: { values: curve },
    mark: { type: "line" as const, color: INK, strokeWidth: 1.5 },
    encoding: { x: quantity("x", share), y: quantity("y", y) },
  };
  return {
    name: "regions",
    title: "Where PS wins, and where PCD does",
    caption: `The line is this memory with other numbers of spares, by Monte Carlo. The choice is ${recommended.toUpperCase()}: ${rule}.`,
    spec: plot([...regionLayers(regions, share, y), line, ...pointLayers(point, "your memory", share, y)]),
  };
}

/** PS's region is drawn over PCD's. */
function regionLayers(edges: readonly (Place & { series: string; top: number })[], x: Axis, y: Axis) {
  const color = { ...seriesColor([PS_WINS, PCD_WINS], REGION_COLORS), legend: { symbolType: "square" } };
  return [PCD_WINS, PS_WINS].map((region) => ({
    data: { values: edges.filter(({ series }) => series === region) },
    mark: "area" as const,
    encoding: { x: quantity("x", x), y: quantity("y", y), y2: { field: "top" }, color },
  }));
}

/** The label goes on the side that has more room. */
function pointLayers(point: Place, text: string, x: Extent, y: Extent) {
  const placed = { data: { values: [point] }, encoding: { x: quantity("x", x), y: quantity("y", y) } };
  const isOnRight = point.x > 0.6 * x.scale.domain[1];
  const align = isOnRight ? ("right" as const) : ("left" as const);
  return [
    { ...placed, mark: { type: "circle" as const, size: 130, color: INK, stroke: "white", opacity: 1 } },
    { ...placed, mark: { type: "text" as const, text, align, dx: isOnRight ? -10 : 10, dy: -11 } },
  ];
}

function livesAgainstSpares(result: SparesResult, lives: Lives, share: Extent): Chart {
  const algorithms = ["ps", "pcd"] as const;
  const points = algorithms.flatMap((name) =>
    lives.map((life) => ({ series: name.toUpperCase(), x: 100 * life.share, y: life[name] })),
  );
  const x = (100 * result.memory.spares) / result.memory.pages;
  const yours = algorithms.map((name) => ({ series: name.toUpperCase(), x, y: result[name].writes }));
  const writes = [...points, ...yours].map(({ y }) => y);
  const lines = lineLayer(points, share, fittingAxis("Life (page writes)", writes));
  return {
    name: "life-against-spares",
    title: "Life against the share of spares",
    caption: "The same M pages with more or fewer of them excess, by Monte Carlo. The dots are your memory.",
    spec: plot([lines, dotLayer(yours, lines, 90)]),
  };
}
