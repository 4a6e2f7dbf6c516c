// Usage: npm run bench [-- SUITE... FLAGS]. It measures the compiled output, and exits with 1 if a target is missed.
// tsx compiles these scripts alone: what they import from #dist is what the build made.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { basename } from "node:path";

// Every other script in this folder is a suite, and exports the function that runs it under the file's name.
const SUITES = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(".ts") && !["main.ts", "support.ts"].includes(file))
  .map((file) => basename(file, ".ts"))
  .sort();

const firstFlag = process.argv.findIndex((argument) => argument.startsWith("--"));
const names = process.argv.slice(2, firstFlag < 0 ? undefined : firstFlag);
const flags = process.argv.slice(2 + names.length);
if (names.some((name) => !SUITES.includes(name))) {
  console.error(`The suites are: ${SUITES.join(", ")}`);
  process.exit(2);
}

if (names.length === 1) {
  console.log(`\n${names[0]} (Node ${process.versions.node}, ${cpus()[0].model})`);
  await (await import(`./${names[0]}.js`))[names[0]]();
} else {
  // A process each, so that code compiled for one suite's settings does not slow the next.
  for (const name of names.length > 0 ? names : SUITES) {
    try {
      execFileSync(process.execPath, [...process.execArgv, import.meta.filename, name, ...flags], { stdio: "inherit" });
    } catch {
      process.exitCode = 1;
    }
  }
}
