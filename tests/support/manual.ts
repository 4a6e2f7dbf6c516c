import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { marked } from "marked";
import { ROOT } from "./cli.js";

/** The project's files, committed or not, without those that git ignores. */
export function projectFiles() {
  const options = ["--cached", "--others", "--exclude-standard", "-z"];
  const names = execFileSync("git", ["ls-files", ...options], { cwd: ROOT, encoding: "utf8" }).split("\0");
  return names.filter((name) => name !== "" && name !== "node_modules" && existsSync(join(ROOT, name)));
}

export const isMarkdown = (name) => name.endsWith(".md");

/** A page's headings, paragraphs, tables and code blocks, in order. */
export const blocksOf = (page, root = ROOT) =>
  marked.lexer(readFileSync(join(root, page), "utf8")).filter(({ type }) => type !== "space");

const CUT = "...";

/** Whether `shown` is all of `output`, but for the lines that its cuts stand for. */
export function isExcerpt(shown, output) {
  const literal = (line) => `${line.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")} *\\n`;
  const pattern = shown.split("\n").map((line) => (line === CUT ? "(?:.*\\n)+?" : literal(line)));
  return new RegExp(`^${pattern.join("")}$`).test(output);
}
