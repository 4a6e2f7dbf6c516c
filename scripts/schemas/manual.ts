// The manual's tables are the one place that says what each setting and field means.
import { readFileSync } from "node:fs";

/** The other cells of each row of the pages' tables, by each name in its first cell. The first row of a name counts. */
export function rowsOf(pages: readonly string[], from = ""): (name: string) => string[] {
  const rows = new Map<string, string[]>();
  for (const page of pages) {
    const text = readFileSync(`docs/${page}.md`, "utf8");
    for (const [, row] of text.slice(text.indexOf(from)).matchAll(/^\| (.*) \|$/gm)) {
      const [names, ...cells] = row.replace(/\[([^\]]*)\]\([^)]*\)/g, "$1").split(" | ");
      for (const name of names.replaceAll("`", "").split(", ")) if (!rows.has(name)) rows.set(name, cells);
    }
  }
  return (name) => {
    const cells = rows.get(name);
    if (!cells) throw new Error(`no table in docs/${pages.join(".md or docs/")}.md has a row for ${name}`);
    return cells;
  };
}
