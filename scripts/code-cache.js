// Lets a chunk of the bundle start from V8's compiled form of it. Node 20 has no such cache for modules, only for
// scripts, so the chunk's code moves into a script, and a small module of the same name stands in for it.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseAst } from "rolldown/parseAst";
import { Visitor } from "rolldown/utils";

const LOADER = "../lab/cli/cached-script.js";

export function moveIntoScript(folder, chunk) {
  const code = readFileSync(join(folder, chunk), "utf8");
  const [imports, parameters, exports, edits] = [[], [], [], []];
  new Visitor({
    ImportDeclaration({ start, end, specifiers }) {
      imports.push(code.slice(start, end));
      parameters.push(...specifiers.map(({ local }) => local.name));
      edits.push([start, end, ""]);
    },
    ExportNamedDeclaration({ start, end, specifiers }) {
      exports.push(...specifiers);
      edits.push([start, end, `return [${specifiers.map(({ local }) => local.name)}];`]);
    },
    ImportExpression: ({ start }) => edits.push([start, start + "import".length, "importModule"]),
    MetaProperty: ({ start, end, meta }) => meta.name === "import" && edits.push([start, end, "importMeta"]),
  }).visit(parseAst(code));

  const body = edits.reduceRight((text, [start, end, put]) => text.slice(0, start) + put + text.slice(end), code);
  const script = chunk.replace(/\.js$/, ".script.js");
  writeFileSync(
    join(folder, script),
    `(function (importModule, importMeta, ${parameters}) {"use strict";${inAscii(body)}\n})`,
  );
  const standIn = [
    ...imports,
    `import { loadScript } from "${LOADER}";`,
    `const script = loadScript(new URL("${script}", import.meta.url));`,
    `const [${exports.map((_, index) => `value${index}`)}] = script((name) => import(name), import.meta, ${parameters});`,
    `export { ${exports.map(({ exported }, index) => `value${index} as ${exported.name}`)} };`,
  ];
  writeFileSync(join(folder, chunk), `${standIn.join("\n")}\n`);
}

/** One other character would make V8 decode the whole text, and keep it at two bytes a character. */
function inAscii(code) {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** V8 compiles a function when it is first called, so the caches are taken at the end of a real command. */
export function fillCaches(folder, command) {
  const loader = new URL(LOADER, pathToFileURL(`${folder}/`));
  const hook = `import { saveCaches } from "${loader}"; process.on("exit", saveCaches);`;
  const flags = ["--import", `data:text/javascript,${encodeURIComponent(hook)}`];
  const { status } = spawnSync(process.execPath, [...flags, ...command], { timeout: 60_000, killSignal: "SIGKILL" });
  // The tests say more about a broken command than the build can, so it goes on.
  if (status !== 0) console.error(`${command.join(" ")} failed, so the command may start more slowly`);
}
