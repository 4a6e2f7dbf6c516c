import { describe, expect, test } from "vitest";
import { SECDED } from "../../firmware/protection/codes/secded.js";
import { Status } from "../../hal/status.js";
import { geometryOf } from "../../lab/config/derive.js";
import { takeCensus } from "../../lab/rig/census.js";
import { DyingDevice } from "../../lab/rig/life/dying-device.js";
import { LifeRecorder, writesUntilCapacity } from "../../lab/rig/life/life.js";
import { scaledLife } from "../../lab/rig/life/scaled-life.js";
import { describeController } from "../../lab/studies/describe/study.js";
import { pageOf as lifetimePage } from "../../lab/studies/lifetime/page.js";
import { lifetimeStudy } from "../../lab/studies/lifetime/study.js";
import { summarize } from "../../lab/studies/lifetime/summary.js";
import { measuresOf } from "../../lab/studies/sweep/fields.js";
import { headlinesOf } from "../../lab/studies/sweep/headlines.js";
import { configOf } from "../support/bench.js";
import { scratch } from "../support/cli.js";
import { layersWith } from "../support/own-stages.js";
import { schemeOfCode } from "../support/reporting-schemes.js";
import { memoryTrace } from "../support/sweep.js";

const { file } = scratch();
const sum = (values) => values.reduce((total, value) => total + value, 0);
const study = (settings, traces = []) => lifetimeStudy([{ origin: "test", settings }], { traces });
const chartOf = (result, name) => lifetimePage(result).body.find((chart) => chart.name === name);
const sweptFields = (result) =>
  headlinesOf({ study: "lifetime", points: [{ fields: Object.fromEntries(measuresOf(result)) }] }).map(
    ({ field }) => field,
  );

const modelled = await study({
  preset: "repram",
  scheme: "repram-dim2",
  lifetime: { method: "model", compare: ["ecp", "repram-dim1", "secded"] },
});
const [dim2, ecp, dim1] = modelled.schemes;

describe("the life to a share of the capacity", () => {
  test("is the very write that takes it there, also once it is scaled", () => {
    const recorder = new LifeRecorder(1010, 1e9, () => ({ healthy: 0 }));
    for (let pages = 1009; pages >= 0; pages--) {
      recorder.addWrites(1);
      recorder.setUsablePages(pages);
    }
    const life = recorder.finish();
    const scaled = scaledLife(configOf({ capacity: 4096 * 2021 }), life, { pages: 2, writes: 2 });
    expect([life, scaled].flatMap((each) => [90, 50].map((percent) => writesUntilCapacity(each, percent)))).toEqual([
      101, 505, 202, 1010,
    ]);
  });

  test("is what pages with evenly spread endurances give by hand", async () => {
    // Pages last from 0.5 to 1.5 of the mean. When a share s has gone, they have served 0.5 + s - s²/2 of it.
    const cells = { distribution: "linear", per: "page", lowEndurance: 5e7, highEndurance: 1.5e8 };
    const result = await study({ preset: "repram", scheme: "fail-stop", cells, "lifetime.method": "model" });
    expect(result.lifeTo90Percent.normalizedWrites).toBeCloseTo(0.595, 3);
    expect(result.lifeTo50Percent.normalizedWrites).toBeCloseTo(0.875, 3);
    expect(result.lifeTo50Percent.years / result.end.years).toBeCloseTo(0.875, 3);
    expect(summarize(result)).toMatch(/to 90% of capacity +0\.595.\n +to 50% of capacity +0\.87/);
    expect(sweptFields(result)).toContain("lifeTo90Percent.normalizedWrites");
  });

  test("is the end under a trace, and is then left out of what people read", async () => {
    const settings = { capacity: "16KiB", leveler: "none", scheme: "ecp", "cells.meanEndurance": 60 };
    const result = await study({ ...settings, "lifetime.method": "replay" }, [file("trace", memoryTrace(64))]);
    expect([result.lifeTo90Percent, result.lifeTo50Percent]).toEqual([result.end, result.end]);
    expect(summarize(result)).not.toContain("90%");
    expect(sweptFields(result)).not.toContain("lifeTo90Percent.normalizedWrites");
    expect(chartOf(result, "capacity")).toBeUndefined();
  });
});

describe("the peak of parity", () => {
  test("is half of the capacity for Dim-2 and near a third for Dim-1, and the buffer is part of it", () => {
    expect(dim2.storageOverhead.parityPeak).toBeCloseTo(0.5, 2);
    expect(dim2.storageOverhead.total).toBeCloseTo(0.125 + dim2.storageOverhead.parityPeak, 9);
    expect(dim1.storageOverhead.parityPeak).toBeCloseTo(0.32, 1.7);
    expect(ecp.storageOverhead).toMatchObject({ parityPeak: 0, total: 0.125 });
  });

  test("is the most groups that the directory ever lists", () => {
    const settings = { preset: "repram", capacity: "12KiB", "pcm.pageSize": 256, "cells.meanEndurance": 100 };
    const device = new DyingDevice(configOf({ ...settings, scheme: "repram-dim2", leveler: "none" }), {});
    let most = 0;
    for (let write = 0; device.writeRandom((write >> 2) % 48, write & 3) === Status.ok; write++) {
      const { inGroupsOfThree, inGroupsOfTwo } = takeCensus(device.rig);
      most = Math.max(most, inGroupsOfThree / 3 + Math.ceil(inGroupsOfTwo / 2));
    }
    expect(most).toBeGreaterThan(5);
    const life = device.finish();
    expect(life.peakParityPages).toBe(most);
    expect(scaledLife(configOf({}), life, { pages: 3, writes: 5 }).peakParityPages).toBe(3 * most);
  });

  test("is what the scheme is built to hold, in describe", () => {
    const overhead = (repram) =>
      describeController(configOf({ preset: "repram", capacity: "4MiB", scheme: "repram-dim2", repram }))
        .storageOverhead;
    expect(overhead({}).parityPeak).toBe(0.5);
    expect(overhead({ whenParityFull: "stop", parityBuffer: "1MiB" }).parityPeak).toBe(0.25);
  });
});

test("a scheme's page states and counters show in the life of a sample", async () => {
  const scheme = schemeOfCode(SECDED, {}, ({ monitor }, retiring) => {
    const [odd, releases] = [monitor.pageState("odd"), monitor.counter("mine.releases")];
    const retired = monitor.pageState("retired");
    const [write, release] = [retiring.write.bind(retiring), retiring.release.bind(retiring)];
    return Object.assign(retiring, {
      write(page, line, from) {
        if (page % 2 === 1) odd.enter(page);
        return write(page, line, from);
      },
      release(page) {
        retired.enter(page);
        releases.add(1);
        release(page);
      },
    });
  });
  const settings = { preset: "repram", capacity: "100KiB", "pcm.pageSize": 256, "lifetime.samplePages": 256 };
  const result = await lifetimeStudy(layersWith(scheme, { ...settings, "lifetime.compare": ["ecp"] }), {});
  expect(result.sample.scale).toBe(400 / 256);
  expect(new Set(result.curve.map(({ pages }) => sum(Object.values(pages))))).toEqual(
    new Set([geometryOf(result.config).pages]),
  );
  expect(result.curve[1].pages.odd).toBe(200);
  expect(result.counters["mine.releases"]).toBe(256);
  expect(summarize(result)).toMatch(/mine\.releases +256 +-\n.*healthy +odd +retired/s);
  const { data, spec } = chartOf(result, "pages-by-level").spec;
  expect(spec.encoding.color.scale.domain).toEqual(["healthy", "odd", "retired"]);
  expect(data.values.every(({ from, to }) => from <= to)).toBe(true);
  expect(chartOf(result, "counters").spec.data.values).toMatchObject([{ label: "mine: mine.releases", value: 256 }]);
});

describe("the capacity chart spends its axis on the fall", () => {
  const flatShare = (points) => {
    const firstFall = points.find(({ y }) => y < 97);
    return (firstFall.x - points[0].x) / (points.at(-1).x - points[0].x);
  };

  test("of one scheme", () => {
    const alone = { ...modelled, schemes: [ecp], levelers: [{ ...ecp, schemes: [ecp] }] };
    expect(
      flatShare(ecp.curve.map(({ writes, capacityShare }) => ({ x: writes, y: 100 * capacityShare }))),
    ).toBeGreaterThan(0.85);
    const [{ data, encoding }] = chartOf(alone, "capacity").spec.layer;
    expect(flatShare(data.values)).toBeLessThan(0.4);
    expect(encoding.x.scale.domain[0]).toBe(data.values[0].x);
    expect(chartOf(alone, "capacity-of-each")).toBeUndefined();
  });

  test("and of each of several", () => {
    const { values } = chartOf(modelled, "capacity-of-each").spec.data;
    for (const { scheme } of modelled.schemes)
      expect(flatShare(values.filter(({ series }) => series === scheme)), scheme).toBeLessThan(0.4);
  });
});
