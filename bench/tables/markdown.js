/** The first `labelColumns` columns are text, and the rest are figures. */
export function printTable(header, rows, labelColumns = 1) {
  const rule = header.map((_, column) => (column < labelColumns ? "---" : "--:"));
  console.log(`${[header, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n")}\n`);
}

export async function mapInTurn(items, work) {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}
