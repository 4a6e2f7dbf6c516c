import { formatNumber } from "#dist/lab/base/units.js";
import type { LifetimeResult } from "#dist/lab/studies/lifetime/result.js";
import { lifetimeStudy } from "#dist/lab/studies/lifetime/study.js";
import { mapInTurn, printTable } from "./markdown.js";

const SCHEMES = ["fail-stop", "secded", "drm", "ecp", "repram-dim1", "repram-dim2"];
const COVS = [0.1, 0.2, 0.3];

const study = (settings: object) =>
  lifetimeStudy([{ origin: "tables", settings: { preset: "repram", ...settings } }], {});
const allSchemes = async (method: string, cov: number) =>
  (await study({ scheme: SCHEMES[0], "cells.cov": cov, lifetime: { method, compare: SCHEMES } })).schemes;

const models = await mapInTurn(COVS, (cov) => allSchemes("model", cov));
const firmwares = await mapInTurn(COVS, (cov) => allSchemes("firmware", cov));
printTable(
  ["Scheme", ...COVS.flatMap((cov) => [`Model, CoV ${cov}`, "Firmware"])],
  SCHEMES.map((scheme, at) => [
    `\`${scheme}\``,
    ...COVS.flatMap((_, column) => {
      const [model, firmware] = [models, firmwares].map((results) => results[column][at].normalizedLifetime);
      return [
        formatNumber(model, 4),
        `${formatNumber(firmware, 4)} (${formatNumber(100 * (firmware / model - 1), 1)}%)`,
      ];
    }),
  ]),
);

const figures = ({ normalizedLifetime, matching }: LifetimeResult) => [
  formatNumber(normalizedLifetime, 4),
  ...(matching ? [matching.matchingsPerPage, matching.trialsPerMatching] : []).map((count) => formatNumber(count, 1)),
];
type Variant = [label: string, settings: object];
const VARIANTS: Variant[] = [
  ...[60, 80, 100, 120, 140].map((faults): Variant => [`Switch at ${faults}`, { "repram.switchFaults": faults }]),
  ...[4, 16, 64].map((trials): Variant => [`At most ${trials} trials`, { "repram.matching.maxTrials": trials }]),
  ["`first-fit`", { "repram.matching.policy": "first-fit" }],
];
printTable(
  ["Dim-1", "Lifetime", "Matchings per page", "Trials per matching"],
  await mapInTurn(VARIANTS, async ([label, settings]) => [
    label,
    ...figures(await study({ scheme: "repram-dim1", capacity: "4MiB", ...settings })),
  ]),
);
