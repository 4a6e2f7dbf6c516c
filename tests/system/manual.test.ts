import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../support/cli.js";
import { blocksOf, isExcerpt, isMarkdown, projectFiles } from "../support/manual.js";

// In the manual, an `sh` block with a `text` block right after it is a command and its output. A line of "..." stands
// for output that was left out. A listing is a file if the paragraph before it ends in "save ... as `NAME`:".

const PAGES = projectFiles().filter((name) => isMarkdown(name) && /^(README|docs\/|examples\/)/.test(name));

/** This opens with a benchmark, whose output is never the same. */
const WITHOUT_OPENING_COMMAND = ["docs/speed.md"];

/** This has files edited between its commands, and install.test.ts follows it. */
const RTL_TUTORIAL = "docs/rtl-tutorial.md";

const { folder } = scratch();
const bin = join(folder, "bin");
mkdirSync(bin);
symlinkSync(join(ROOT, "dist/bin/chalco.js"), join(bin, "chalco"));
mkdirSync(join(folder, "node_modules"));
symlinkSync(ROOT, join(folder, "node_modules/chalco"));
const env = { ...process.env, PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter) };

const samplesIn = (blocks) =>
  blocks.flatMap(({ lang, text }, at) =>
    lang === "sh" && blocks[at + 1]?.lang === "text" ? [{ at, command: text, shown: blocks[at + 1].text }] : [],
  );

/** What a user has: the package, the examples, the bridges, and the files that the page says to save. */
function folderFor(page, blocks) {
  const cwd = join(folder, page);
  for (const name of ["examples", "bridges"]) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  for (const [at, { type, text }] of blocks.entries()) {
    const name = type === "paragraph" && /\bsave\s[^.]*\bas\s+`([\w.-]+)`:$/i.exec(text)?.[1];
    if (name) writeFileSync(join(cwd, name), `${blocks[at + 1].text}\n`);
  }
  return cwd;
}

test.each(PAGES.filter((page) => !WITHOUT_OPENING_COMMAND.includes(page)))(
  "%s shows a command and its output before any table",
  (page) => {
    const blocks = blocksOf(page);
    const [opening] = samplesIn(blocks);
    expect(opening).toBeDefined();
    expect(blocks.slice(0, opening.at).map(({ type }) => type)).not.toContain("table");
  },
);

test.each(PAGES.filter((page) => page !== RTL_TUTORIAL && samplesIn(blocksOf(page)).length > 0))(
  "%s shows real output",
  (page) => {
    const blocks = blocksOf(page);
    const cwd = folderFor(page, blocks);
    for (const { command, shown } of samplesIn(blocks)) {
      const { status, stdout } = spawnSync("bash", ["-c", `exec 2>&1\n${command}`], { cwd, env, encoding: "utf8" });
      expect(isExcerpt(shown, stdout), `${command}\n\nprints\n\n${stdout}\nand the page shows\n\n${shown}`).toBe(true);
      expect(status, command).toBe(0);
    }
  },
);

test.each([
  ["reads 1.5\nwrites 2\ntotal 3.5", true],
  ["reads 1.5\n...\ntotal 3.5", true],
  ["...\nwrites 2\n...", true],
  ["...\nwrites 3\n...", false],
  ["reads 1\n...", false],
  ["reads ...\n...", false],
  ["reads 1.5\ntotal 3.5", false],
  ["reads 1.5\nwrites 2", false],
  ["...\ntotal 3.5\n...\nwrites 2", false],
])("an excerpt keeps whole lines, in order, and marks its cuts (%#)", (shown, isFaithful) => {
  expect(isExcerpt(shown, "reads 1.5\nwrites 2\ntotal 3.5\n")).toBe(isFaithful);
});
