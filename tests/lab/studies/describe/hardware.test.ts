import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { resolveConfig } from "../../../../lab/config/resolve.js";
import { describeController } from "../../../../lab/studies/describe/study.js";
import { Campaign } from "../../../../lab/studies/stress/campaign.js";
import { writeVectors } from "../../../../lab/studies/vectors/study.js";
import { MANUAL_PAGE, machinesPage } from "../../../../scripts/machines-page.js";
import { configOf } from "../../../support/bench.js";
import { chalco, ROOT, scratch } from "../../../support/cli.js";
import { layersWith, oddlyNamed } from "../../../support/own-stages.js";

const { file } = scratch();

describe("describe", () => {
  const named = (blocks, name) => blocks.find((block) => block.name === name);

  test("gives the sizes that the settings call for", () => {
    const settings = {
      preset: "repram",
      capacity: "1GiB",
      scheme: "repram-dim1",
      repram: { reservePages: 0, "mappingCache.entries": 64, "filter.kind": "exact" },
    };
    const { sram, dram, loops, papers } = describeController(configOf(settings));
    expect(named(sram.blocks, "repram.filter")).toMatchObject({ entries: 2 ** 18, bytes: 2 ** 15, stage: "scheme" });
    expect(named(sram.blocks, "repram.mdrCache.keys")).toMatchObject({
      entries: 64,
      bytes: 256,
      packedBytes: (64 * 19) / 8,
    });
    expect(named(dram.tables, "repram.parity").bytes).toBe(4 * 2 ** 20 + 4096);
    expect(named(loops, "matcher.trials").maxTurns).toBe(1024);
    expect(papers.find(({ item }) => item === "Mapping table").here).toBe("2.41 MiB, 77 bits a page");
  });

  test("totals exactly the SRAM that the firmware needs", () => {
    const { totalBytes } = describeController(configOf({ capacity: "64MiB" })).sram;
    const withSram = (sramSize) => () => describeController(configOf({ capacity: "64MiB", sramSize }));
    expect(withSram(totalBytes)).not.toThrow();
    expect(withSram(totalBytes - 1)).toThrow("raise sramSize");
  });

  test("gives fields that hold what the firmware puts in them under stress", () => {
    const campaign = new Campaign([{ origin: "test", settings: { "stress.accesses": 3000 } }], undefined);
    const checked = new Set();
    for (let seed = 1; seed <= 25; seed++) {
      const { sram, dram } = campaign.run(seed).injector.rig.emulator;
      for (const [{ claims }, contentsOf] of [
        [sram, (name) => sram.array(name)],
        [dram, (name) => dram.contents(name)],
      ]) {
        for (const { name, entries, fields } of claims.list) {
          const [{ valid, ...others }, contents] = [fields, contentsOf(name)];
          const [bits, ...more] = Object.values(others);
          if (contents?.length !== entries || more.length > 0 || bits === 32 || bits === 1) continue;
          expect(Math.max(...contents), name).toBeLessThan(2 ** bits);
          checked.add(name);
        }
      }
    }
    expect(checked.size).toBeGreaterThan(30);
  });

  test("is the source of the manual's diagrams; npm run diagrams renews them", () => {
    expect(readFileSync(join(ROOT, MANUAL_PAGE), "utf8")).toBe(machinesPage());
  });
});

describe("vectors", () => {
  /** Reads the files back by the manifest alone. */
  function vectorsOf(config, count = 300) {
    const texts = new Map();
    const manifest = writeVectors(config, count, (name, text) => texts.set(name, text));
    const read = (name) => {
      const { fields, parameters, count } = manifest.files.find(({ file }) => file === `${name}.hex`);
      const words = texts
        .get(`${name}.hex`)
        .trim()
        .split("\n")
        .map((line) => BigInt(`0x${line}`));
      expect(words).toHaveLength(count);
      const fieldOf = (word, { lsb, msb }) =>
        (msb - lsb < 53 ? Number : BigInt)(BigInt.asUintN(msb - lsb + 1, word >> BigInt(lsb)));
      return Object.assign(
        words.map((word) => Object.fromEntries(fields.map((field) => [field.name, fieldOf(word, field)]))),
        parameters,
      );
    };
    return { texts, manifest, read };
  }
  const settings = { capacity: "16MiB", "repram.mappingCache.entries": 16 };
  const { read, texts } = vectorsOf(configOf(settings));

  test("follow from the seed", () => {
    expect(vectorsOf(configOf(settings)).texts).toEqual(texts);
    expect(vectorsOf(configOf({ ...settings, seed: 2 })).texts.get("reconstruct.hex")).not.toBe(
      texts.get("reconstruct.hex"),
    );
  });

  test("of the Bloom hashes follow the manual's formula", () => {
    const vectors = read("bloom_hashes");
    for (const vector of vectors) {
      for (let hash = 0; hash < vectors.hashes; hash++) {
        let x = BigInt(vector.page * vectors.hashes + hash);
        x = BigInt.asUintN(32, (x ^ (x >> 16n)) * 0x7feb352dn);
        x = BigInt.asUintN(32, (x ^ (x >> 15n)) * 0x846ca68bn);
        expect(vector[`bit${hash}`]).toBe(Number((x ^ (x >> 16n)) >> 1n) % vectors.bitCount);
      }
    }
  });

  test("of the mapping cache are those of a plain LRU list, and evict", () => {
    const vectors = read("mapping_cache");
    const cache = new Map();
    let evictions = 0;
    for (const { operation, page, record, hit, found } of vectors) {
      const held = operation === vectors.insert ? record : cache.get(page);
      expect([hit, found]).toEqual(operation === vectors.lookUp && cache.has(page) ? [1, held] : [0, 0n]);
      cache.delete(page);
      if (operation !== vectors.invalidate && held !== undefined) cache.set(page, held);
      if (cache.size > vectors.entries) evictions += cache.delete(cache.keys().next().value);
    }
    expect(evictions).toBeGreaterThan(20);
  });

  test("of DSA follow from its three tables, by every way", () => {
    const [vectors, segments, pool, hot] = ["translation", "segments", "pool", "hot_chunks"].map((name) =>
      read(`dsa_${name}`),
    );
    const { chunkLines, segmentLines } = vectors;
    const ways = new Set();
    for (const { hostLine, frameLine } of vectors) {
      const slot = hot.findIndex(({ valid, chunk }) => valid && chunk === Math.floor(hostLine / chunkLines));
      const [places, line] = slot < 0 ? [segments, hostLine] : [pool, slot * chunkLines + (hostLine % chunkLines)];
      expect(frameLine).toBe(places[Math.floor(line / segmentLines)].place * segmentLines + (line % segmentLines));
      ways.add(slot >= 0 ? "pool" : frameLine === hostLine ? "home" : "traded");
    }
    expect(ways.size).toBe(3);
  });

  test("keep a user's names out of file names, Verilog and diagrams", () => {
    const config = resolveConfig(layersWith(oddlyNamed, { capacity: "64KiB" }));
    for (const [name, text] of vectorsOf(config, 1).texts) {
      expect(name).toMatch(/^\w+\.\w+$/);
      if (name !== "manifest.json") expect(text).not.toMatch(/\$finish|\$end|<b>/);
    }
    expect(describeController(config).machines.at(-1).mermaid).toMatch(
      /^stateDiagram-v2(\n {2}(\[\*\]|\w+) --> (\[\*\]|\w+)(: [\w .-]+)?)+$/,
    );
  });

  test("are refused where no folder can be made", () => {
    const { status, stderr } = chalco(["vectors", "--capacity", "1MiB", "--count", "1", "--out", file("taken", "")]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("cannot write")]);
  });
});
