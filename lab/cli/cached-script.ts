import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

// The bundled command loads its largest parts through these; the build makes the caches.

const scriptsByCache = new Map<string, Script>();

/** Returns the value of a script in ASCII. With no cache, or one that V8 turns down, it is compiled as usual. */
export function loadScript(file: URL): unknown {
  const filename = fileURLToPath(file);
  // V8 checks its own version and flags, but not the machine.
  const cache = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  scriptsByCache.set(cache, script);
  return script.runInThisContext();
}

export function saveCaches(): void {
  for (const [cache, script] of scriptsByCache) writeFileSync(cache, script.createCachedData());
}
