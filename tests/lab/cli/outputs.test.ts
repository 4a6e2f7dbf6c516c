import { randomBytes } from "node:crypto";
import {
  chmodSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { explainFailure } from "../../../lab/base/failure.js";
import { OutputFile } from "../../../lab/base/io/output-file.js";
import {
  ACCESSES,
  CONVERTED_TRACE,
  PAGE,
  SCENARIO,
  VECTORS_MANIFEST,
  WAVEFORM,
} from "../../../lab/base/io/output-kinds.js";
import { PipeCopy } from "../../../lab/base/io/pipe-copy.js";
import { asPlainText } from "../../../lab/base/plain-text.js";
import { Outputs, publish } from "../../../lab/cli/outputs.js";
import { scratch } from "../../support/cli.js";

const { folder, file } = scratch();
const emptyFolder = () => mkdtempSync(join(folder, "case-"));

function written(path, text, options) {
  const output = new OutputFile(path, options);
  for (let at = 0; at < text.length; at += 100_000) output.write(text.slice(at, at + 100_000));
  return output;
}

describe("an output file", () => {
  /** More than two of the steps in which a draft is filled. */
  const LONG = randomBytes(4_300_000).toString("hex");

  test.each([
    ["empty", ""],
    ["long", LONG],
    ["empty.gz", ""],
    ["long.gz", `é${LONG.slice(0, 600_000)}`],
  ])("%s has no name until it is published, and is then whole", async (name, text) => {
    const out = emptyFolder();
    const output = written(join(out, name), text);
    expect(readdirSync(out)).toEqual([]);
    await publish(output);
    const stored = readFileSync(join(out, name));
    expect([readdirSync(out), `${name.endsWith(".gz") ? gunzipSync(stored) : stored}` === text]).toEqual([
      [name],
      true,
    ]);
  });

  test("leaves neither a draft nor a new folder if its publishing is ended half-way", () => {
    const out = emptyFolder();
    const work = OutputFile.publishing([written(join(out, "a/b/short"), "text"), written(join(out, "a/long"), LONG)]);
    work.next();
    expect(readdirSync(out, { recursive: true })).toHaveLength(4);
    work.return();
    expect(readdirSync(out)).toEqual([]);
  });

  test("replaces nothing if another of the same command fails", async () => {
    const out = emptyFolder();
    writeFileSync(join(out, "first"), "earlier");
    const outputs = [written(join(out, "first"), "later"), written(join(out, "way/second"), "later")];
    writeFileSync(join(out, "way"), "");
    await expect(publish(...outputs)).rejects.toThrow(/cannot write .*second: not a directory/);
    expect([readdirSync(out), readFileSync(join(out, "first"), "utf8")]).toEqual([["first", "way"], "earlier"]);
  });

  test("keeps the link and the permissions of what it replaces", () => {
    const path = file("private", "earlier");
    chmodSync(path, 0o600);
    symlinkSync(path, join(folder, "link"));
    written(join(folder, "link"), "later").finish();
    expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual(["later", 0o600]);
  });

  test("can yield to one that was published first", () => {
    const out = emptyFolder();
    for (const output of ["one", "two"].map((text) => written(join(out, "f"), text, { keepsFirst: true })))
      output.finish();
    expect([readdirSync(out), readFileSync(join(out, "f"), "utf8")]).toEqual([["f"], "one"]);
  });
});

describe("the rule for replacing", () => {
  const claim = (path, kind, inputs = []) => new Outputs(inputs).claim(path, kind);
  const KINDS = Object.entries({ ACCESSES, CONVERTED_TRACE, PAGE, SCENARIO, VECTORS_MANIFEST, WAVEFORM });

  test.each(KINDS)("%s spares a trace and an input by any name, and takes an empty file", async (name, kind) => {
    const trace = file(`${name}.html`, gzipSync("op,address\nW,64\n"));
    await expect(claim(trace, kind)).rejects.toThrow("it is a trace");
    const empty = file(name, "");
    await expect(claim(empty, kind)).resolves.toBeInstanceOf(OutputFile);
    linkSync(empty, `${empty}.link`);
    await expect(claim(empty, kind, ["absent", `${empty}.link`])).rejects.toThrow("it is an input");
  });

  test.each([
    "Timestamp,Offset,Size,IOType,VolumeID\n1538323200,64,8,0,1063\n1538323201,72,8,1,1063\n",
    "0,R,4096,4096,0\n1,W,8192,4096,1000\n",
    "put 4096 sda proc\nget 0 sda\n",
  ])("a table that needs --columns is kept (%#)", (content) =>
    expect(claim(file("table", content), WAVEFORM)).rejects.toThrow("it is a table of records"),
  );

  test.each(['{\n"a": 1,\n"b": 2,\n"c": 3\n}\n', "seed: 1\ncov: 2\n", "Notes of 3 runs\n"])(
    "%j is no table",
    (content) => expect(claim(file("notes", content), WAVEFORM)).resolves.toBeInstanceOf(OutputFile),
  );

  test.each(["xz", "zst", "bz2"])("no plain text is named .%s", (ending) =>
    expect(new Outputs([]).claimIfNamed("--out", join(folder, `o.${ending}`), CONVERTED_TRACE)).rejects.toThrow(
      "--out can pack only with gzip",
    ),
  );

  test("a step up in a path reaches no file but the one that the system would open", async () => {
    const out = emptyFolder();
    mkdirSync(join(out, "a/b"), { recursive: true });
    symlinkSync("a/b", join(out, "link"));
    writeFileSync(join(out, "f"), "0x40 W\n");
    await expect(claim(`${out}/absent/../f`, WAVEFORM)).rejects.toThrow("no such file");
    await publish(await claim(`${out}/link/../f`, WAVEFORM));
    expect(["f", "a/f"].map((name) => readFileSync(join(out, name), "utf8"))).toEqual(["0x40 W\n", ""]);
  });

  test("two flags cannot reach one file by different ways", async () => {
    const out = emptyFolder();
    mkdirSync(join(out, "real"));
    symlinkSync("real", join(out, "link"));
    const outputs = new Outputs([]);
    await outputs.claim(join(out, "real/f"), WAVEFORM);
    await expect(outputs.claim(join(out, "link/f"), ACCESSES)).rejects.toThrow("another flag writes there too");
  });
});

describe("a pipe's copy", () => {
  function counted(parts) {
    const pipe = { pulls: 0 };
    pipe.copy = new PipeCopy("a pipe", async function* () {
      for (const part of parts) {
        pipe.pulls++;
        if (part instanceof Error) throw part;
        yield Buffer.from(part);
      }
    });
    return pipe;
  }

  async function textOf(chunks) {
    let text = "";
    for await (const chunk of chunks) {
      text += chunk;
      // Readers may change their chunks.
      chunk.fill(0);
    }
    return text;
  }

  test("takes no more than was asked for, and gives all to readers that overtake one another", async () => {
    const pipe = counted(["ab", "c", "def", "g"]);
    const first = pipe.copy.chunks();
    expect([`${(await first.next()).value}`, pipe.pulls]).toEqual(["ab", 1]);
    const texts = await Promise.all([pipe.copy.chunks(), first, pipe.copy.chunks()].map(textOf));
    expect([...texts, await textOf(pipe.copy.chunks())]).toEqual(["abcdefg", "cdefg", "abcdefg", "abcdefg"]);
  });

  test("does not pass a broken pipe off as a short one", async () => {
    const { copy } = counted(["ab", new Error("broken")]);
    for (const _ of [1, 2]) await expect(textOf(copy.chunks())).rejects.toThrow("broken");
  });
});

test("no character that a terminal obeys is printed, and JSON keeps its meaning", () => {
  const all = String.fromCharCode(...Array.from({ length: 0x2100 }, (_, code) => code));
  expect(asPlainText(all).match(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu)).toEqual(["\n"]);
  expect(JSON.parse(asPlainText(JSON.stringify({ all }, null, 2)))).toEqual({ all });
  expect(asPlainText("é × 磁盘 💾\x1b[2J")).toBe("é × 磁盘 💾\\u001b[2J");
});

test.each([
  [() => new ArrayBuffer(2 ** 52), true],
  [() => new SharedArrayBuffer(2 ** 52), true],
  [() => new Float64Array(2 ** 52), true],
  [() => "x".repeat(2 ** 30), true],
  [() => new Float64Array(-1), false],
  [() => null.field, false],
])("%s is a want of memory: %s", (fail, isMemory) => {
  let message = "it did not fail";
  try {
    fail();
  } catch (error) {
    message = explainFailure(error)?.message;
  }
  expect(message).toEqual(isMemory ? expect.stringMatching(/^out of memory \(.+\)/) : undefined);
});
