/** The key by which a file names its JSON Schema to an editor. It means nothing to chalco. */
export const SCHEMA_KEY = "$schema";

/** What is left of a name however it is typed: `readNs`, `READNS`, `read_ns` and `read-ns` are all the same. */
function bare(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** The known name that was meant, or else the typed one. */
export function knownSpelling(typed: string, known: readonly string[]): string {
  if (known.includes(typed)) return typed;
  const wanted = bare(typed);
  return known.find((name) => bare(name) === wanted) ?? typed;
}
