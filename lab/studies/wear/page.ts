import { formatCount, formatNumber, formatSignificant, formatSize } from "../../base/units.js";
import { html } from "../../report/markup.js";
import type { Chart, Page } from "../../report/page.js";
import { dotLayer, lineLayer, logAxis, NUMBER_LABELS, plot, quantity, seriesColor } from "../../report/plots.js";
import { GREY, INK, RED, SKY, WIDTH } from "../../report/style.js";
import { subjectOf } from "../summary-parts.js";
import { predictionsApply } from "./mixing.js";
import type { WearResult } from "./study.js";
import { standingOf, WHAT_YEARS_MEAN, WHERE_LIFE_IS } from "./wording.js";

const MAP_COLUMNS = 64;

export function pageOf(result: WearResult): Page {
  const { config, traces, passes, years, wear, lowerBound } = result;
  const paged = result.paging ? ["paged by the OS"] : [];
  const played = formatCount(passes, "pass", "passes");
  return {
    title: "How evenly the device wears",
    subject: subjectOf(traces, config, [`leveler ${config.leveler}`, ...paged, played]),
    headlines: [
      [
        lowerBound ? "Life, at least" : "Life",
        formatSignificant(years.simulated),
        "years, until the worst line wears out",
      ],
      ["Share of ideal leveling", `${formatSignificant(100 * wear.shareOfIdeal)}%`, "100% is even wear with no moves"],
      ["Worst line", formatNumber(wear.maxLineWrites), `writes; the mean is ${formatSignificant(wear.meanLineWrites)}`],
      ["Write amplification", formatNumber(wear.writeAmplification, 3), "device writes for each of the host's"],
    ],
    body: [
      html`<p>${WHAT_YEARS_MEAN} ${standingOf(result)} ${WHERE_LIFE_IS}</p>`,
      wearMap(result),
      yearsAgainstPasses(result),
      profile(result),
    ],
  };
}

function wearMap({ map, config, wear }: WearResult): Chart {
  const regionBytes = map.pagesPerRegion * config.pcm.pageSize;
  const columns = Math.min(MAP_COLUMNS, map.maxLineWrites.length);
  const rows = Math.ceil(map.maxLineWrites.length / columns);
  const cells = map.maxLineWrites.map((writes, region) => ({
    writes,
    column: region % columns,
    row: Math.floor(region / columns),
    label: formatSize((region - (region % columns)) * regionBytes),
  }));
  const left = { field: "column", type: "ordinal" as const, scale: { domain: [...Array(columns).keys()] } };
  const top = { field: "row", type: "ordinal" as const, scale: { domain: [...Array(rows).keys()] } };
  const rowStarts = JSON.stringify(cells.filter(({ column }) => column === 0).map(({ label }) => label));
  const mark = { type: "rect", stroke: "white", strokeWidth: 0.5 } as const;
  const written = cells.filter(({ writes }) => writes > 0);
  const hint = written.length < cells.length / 20 ? " A smaller --capacity gives a closer look." : "";
  const isSkewed = wear.maxLineWrites > 100 * Math.min(...written.map(({ writes }) => writes));
  return {
    name: "wear-map",
    title: "Wear map",
    caption: `The device in order of physical address, row by row. Each cell is ${formatSize(regionBytes)}, and has the colour of its most written line. Grey cells were never written.${hint}`,
    spec: {
      width: WIDTH,
      height: Math.max(16 * rows, 32),
      encoding: {
        x: {
          ...left,
          axis: {
            title: `Place in the row (cells of ${formatSize(regionBytes)})`,
            labelAngle: 0,
            values: left.scale.domain.filter((column) => column % 8 === 0),
          },
        },
        y: { ...top, axis: { title: "Row (its first address)", labelExpr: `${rowStarts}[datum.value]` } },
      },
      layer: [
        { data: { values: cells.filter(({ writes }) => writes === 0) }, mark: { ...mark, color: GREY } },
        {
          data: { values: written },
          mark,
          encoding: {
            color: {
              field: "writes",
              type: "quantitative",
              scale: {
                scheme: "viridis",
                reverse: true,
                type: isSkewed ? "log" : "linear",
                domain: [isSkewed ? 1 : 0, wear.maxLineWrites],
              },
              legend: { title: ["Worst line", "(writes)"], labelExpr: NUMBER_LABELS, gradientLength: 150 },
            },
          },
        },
      ],
    },
  };
}

function yearsAgainstPasses({ byPasses, years, config, passes }: WearResult): Chart {
  const isPredicted = predictionsApply(config);
  const kinds = isPredicted ? (["simulated", "predicted", "convolved"] as const) : (["simulated"] as const);
  const estimates = kinds.flatMap((series) => byPasses.map((point) => ({ series, x: point.passes, y: point[series] })));
  const lastPass = Math.max(passes, 2);
  const ideal = [1, lastPass].map((x) => ({ series: "ideal", x, y: years.ideal }));
  const points = [...estimates, ...ideal].filter(({ y }) => y > 0 && Number.isFinite(y));
  const lines = lineLayer(
    points,
    {
      title: "Passes (count, logarithmic)",
      scale: { type: "log", domain: [1, lastPass], nice: false },
      ticks: [...new Set([...byPasses.map((point) => point.passes), lastPass])],
    },
    logAxis(
      "Life (years, logarithmic)",
      points.map(({ y }) => y),
    ),
  );
  const simulated = points.filter(({ series }) => series === "simulated");
  const predictions = isPredicted
    ? " The other two are what a model of paging expects from the first pass alone: predicted takes a line's wear to follow a bell curve, and convolved does not."
    : "";
  return {
    name: "years-against-passes",
    title: "Years against passes",
    caption: `Life until the worst line wears out, as simulated for so many passes. Ideal has even wear and no moves.${predictions}${passes === 1 ? " There was only one pass; --passes gives a curve." : ""}`,
    spec: plot([lines, dotLayer(simulated, lines)]),
  };
}

function profile({ profile: { lineWrites, sample, window, gainFromLevelingWithinPages } }: WearResult): Chart {
  const all = "all accesses";
  const estimates = Object.entries({ sample, window }).flatMap(
    ([series, estimate]) => estimate?.lineWrites.map((y, x) => ({ series, x, y })) ?? [],
  );
  const names = [...new Set([all, ...estimates.map(({ series }) => series)])];
  const positions = lineWrites.length;
  const color = seriesColor(names, [SKY, INK, RED]);
  const x = quantity("x", {
    title: "Position in the page (lines)",
    scale: { domain: [-0.6, positions - 0.4], nice: false, zero: false },
    ticks: [...lineWrites.keys()].filter((position) => position % Math.ceil(positions / 8) === 0),
  });
  const most = Math.max(1, ...lineWrites, ...estimates.map(({ y }) => y));
  const y = quantity("y", { title: "Demand writes (line writes a pass)", scale: { domain: [0, most], nice: true } });
  const bars = lineWrites.map((writes, at) => ({ series: all, x: at - 0.42, end: at + 0.42, y: writes, floor: 0 }));
  const shape = { ...color, scale: { domain: names, range: ["square", "circle", "triangle-up"] } };
  return {
    name: "line-write-profile",
    title: "Line write profile",
    caption: `One pass's writes at each line position, summed over all pages. Leveling within pages could still gain ${formatSignificant(gainFromLevelingWithinPages)}×.`,
    spec: {
      ...plot([]),
      encoding: { x, y, color },
      layer: [
        { data: { values: bars }, mark: "rect", encoding: { x2: { field: "end" }, y2: { field: "floor" } } },
        { data: { values: estimates }, mark: { type: "point", filled: true, opacity: 1 }, encoding: { shape } },
      ],
    },
  };
}
