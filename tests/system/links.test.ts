import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import Slugger from "github-slugger";
import { marked } from "marked";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../support/cli.js";
import { blocksOf, isMarkdown, projectFiles } from "../support/manual.js";

const { folder } = scratch();

function packedFiles(root) {
  const listing = execFileSync("npm", ["pack", "--dry-run", "--json", "--ignore-scripts"], { cwd: root });
  return JSON.parse(listing)[0].files.map(({ path }) => path);
}

/** npm 10 runs `prepare` in spite of `--ignore-scripts`, which would rebuild dist/ under the other tests. */
function copyWithoutScripts() {
  const copy = join(folder, "project");
  for (const name of projectFiles()) cpSync(join(ROOT, name), join(copy, name));
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  return copy;
}

function tokensOf(page, root, isWanted) {
  const found = [];
  marked.walkTokens(blocksOf(page, root), (token) => {
    if (isWanted(token)) found.push(token);
  });
  return found;
}

function anchorsOf(page, root) {
  const slugger = new Slugger();
  return tokensOf(page, root, ({ type }) => type === "heading").map(({ text }) => slugger.slug(text));
}

const has = (files, path) => files.some((name) => name === path || name.startsWith(posix.join(path, "/")));

/** The links in the Markdown among `files` that lead out of those files, or to no heading. */
function deadLinks(root, files) {
  const leadsSomewhere = (page, href) => {
    if (URL.canParse(href)) return true;
    const [path, anchor] = decodeURI(href).split("#");
    const destination = path === "" ? page : posix.join(posix.dirname(page), path);
    if (!has(files, destination)) return false;
    return anchor === undefined || (isMarkdown(destination) && anchorsOf(destination, root).includes(anchor));
  };
  return files.filter(isMarkdown).flatMap((page) =>
    tokensOf(page, root, ({ type }) => type === "link" || type === "image")
      .filter(({ href }) => !leadsSomewhere(page, href))
      .map(({ href }) => `${page}: ${href}`),
  );
}

test("every link and anchor works in the installed package, which has the stages' contracts", () => {
  const copy = copyWithoutScripts();
  const files = packedFiles(copy);
  expect(files).toEqual(expect.arrayContaining(["README.md", "docs/run.md", "hal/hal.ts", "firmware/stage.ts"]));
  expect(deadLinks(copy, files)).toEqual([]);
});

test("every link and anchor works in a clone", () => {
  expect(deadLinks(ROOT, projectFiles())).toEqual([]);
});

test("a link is dead if its file is absent or is not packed, or if its heading is absent", () => {
  const root = join(folder, "broken");
  mkdirSync(join(root, "docs"), { recursive: true });
  const sound = ["#a-page", "../README.md#the-run-command", "../docs", "https://example.org/"];
  const dead = ["absent.md", "../source.ts", "../doc", "#absent", "../README.md#a-comment"];
  const rows = [...sound, ...dead].map((href) => `| [text](${href}) |`).join("\n");
  writeFileSync(join(root, "package.json"), '{"name": "broken", "version": "1.0.0", "files": ["docs"]}');
  writeFileSync(join(root, "source.ts"), "");
  writeFileSync(join(root, "README.md"), "## The `run` command\n\n```sh\n# a comment\n```\n");
  writeFileSync(join(root, "docs/page.md"), `# A page\n\n| Link |\n| --- |\n${rows}\n\n![chart](absent.svg)\n`);
  expect(deadLinks(root, packedFiles(root))).toEqual([...dead, "absent.svg"].map((href) => `docs/page.md: ${href}`));
});

test("the files of the project that the manual names without a link exist", () => {
  // A path with a placeholder, such as NAME, is checked up to that.
  const PATH = /(?<![\w./-])(?:hal|firmware|emulator|lab|bench|scripts|tests|examples|docs)\/[\w./-]*/g;
  const files = projectFiles();
  const named = files.filter(isMarkdown).flatMap((page) =>
    tokensOf(page, ROOT, ({ type, lang }) => type === "codespan" || lang === "sh")
      .flatMap(({ text }) => text.match(PATH) ?? [])
      .map((path) => ({ page, path: path.replace(/[^/]*[A-Z]{3}.*/, "") })),
  );
  expect(named).toContainEqual({ page: "README.md", path: "examples/bzip2.trace.gz" });
  expect(named.filter(({ path }) => !has(files, path))).toEqual([]);
});
