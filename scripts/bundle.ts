// Bundles the compiled command. Loading hundreds of modules one by one would take longer than a short run does.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build } from "rolldown";

/** These start threads or processes from their own files, or are large and seldom needed. */
const NOT_BUNDLED = [/^tsx/, "tinypool", /^vega/, "cli-progress", /^csv-/, /^(xz-decompress|zstddec|unbzip2-stream)/];

const FOLDER = "dist/bin";

/** Each of these is one chunk, with all that it imports, so that `--help` and `run` load few files. */
const CHUNKS = [
  { name: "program", test: /lab[\\/]cli[\\/]program\.js$/ },
  { name: "run", test: /lab[\\/](studies[\\/]run[\\/](task|summary)|cli[\\/]command)\.js$/ },
];

const OPTIONS: BuildOptions = {
  platform: "node",
  external: NOT_BUNDLED,
  // It would name each module by its path, which for a linked node_modules is the builder's own.
  experimental: { attachDebugInfo: "none" },
  optimization: { inlineConst: true },
  output: { dir: FOLDER, format: "esm", comments: false },
};

export async function bundleCommand(): Promise<void> {
  const { output } = await build({
    ...OPTIONS,
    input: {
      chalco: "dist/lab/cli/main.js",
      "study-thread": "dist/lab/studies/worker.js",
      "baseline-thread": "dist/lab/studies/run/baseline-thread.js",
      "stress-thread": "dist/lab/studies/stress/worker.js",
    },
    output: { ...OPTIONS.output, codeSplitting: { groups: CHUNKS } },
  });
  // On its own it is small and uses no package, so the run that waits for it waits less.
  await build({ ...OPTIONS, input: "dist/lab/studies/run/timing-thread.js" });
  writeFileSync(
    join(FOLDER, "LICENSES.txt"),
    licencesOf(output.flatMap((file) => (file.type === "chunk" ? file.moduleIds : []))),
  );
}

/** The notices of the packages whose code is in the bundle, each text once. */
function licencesOf(modules: string[]): string {
  const packagesByText = new Map<string, string[]>();
  const found = modules
    .map((id) => /^.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(id))
    .filter((match) => match !== null);
  for (const [folder, name] of new Map(found.map(([folder, name]) => [folder, name]))) {
    const notices = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text = notices.map((file) => readFileSync(join(folder, file), "utf8")).join("\n");
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), name]);
  }
  return [...packagesByText].map(([text, names]) => `${names.sort().join(", ")}\n\n${text}`).join("\n\n");
}
