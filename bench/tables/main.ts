// Usage: npm run tables -- NAME. Prints the simulated figures of a page of the manual, as Markdown.
const TABLES: Record<string, string> = {
  repram: "./repram.js",
  leveling: "./leveling.js",
  lifetime: "./lifetime.js",
  years: "./years.js",
  replays: "./replays.js",
  schemes: "./schemes.js",
  "scheme-replays": "./scheme-replays.js",
  spares: "./spares.js",
  device: "./device.js",
  paging: "./paging.js",
  rtl: "./rtl.js",
};

const [name] = process.argv.slice(2);
if (!Object.hasOwn(TABLES, name)) {
  console.error(`Name one of: ${Object.keys(TABLES).join(", ")}`);
  process.exit(2);
}
await import(TABLES[name]);
