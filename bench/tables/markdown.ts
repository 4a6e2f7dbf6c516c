/** The first `labelColumns` columns are text, and the rest are figures. */
export function printTable(header: string[], rows: (string | number)[][], labelColumns = 1): void {
  const rule = header.map((_, column) => (column < labelColumns ? "---" : "--:"));
  console.log(`${[header, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n")}\n`);
}

export async function mapInTurn<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await work(item));
  return results;
}
