import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { InputError, need } from "../../base/input-error.js";
import type { Definition } from "./grid-definition.js";

const FORMAT = "chalco-sweep";
/** The version of the folder's format. */
const FOLDER_VERSION = 1;

/** What makes two sweeps the same: what the file says, and the content of the files that it names. */
export interface Identity {
  readonly definition: Definition;
  readonly files: Readonly<Record<string, string>>;
}

const headerSchema = z.looseObject({ format: z.literal(FORMAT), version: z.int().positive() });
const bodySchema = z.object({ definition: z.looseObject({}), files: z.record(z.string(), z.string()) });

export function manifestText(identity: Identity): string {
  return `${JSON.stringify({ format: FORMAT, version: FOLDER_VERSION, ...identity }, null, 2)}\n`;
}

/** Refuses the folder of another sweep. A shard knows only the files of its own points, and those are compared. */
export function checkManifest(manifest: unknown, { definition, files }: Identity, folder: string): void {
  const unreadable = `${folder} has a manifest.json that is damaged, or is not a sweep's; choose another --out`;
  const { data: header } = headerSchema.safeParse(manifest);
  need(header !== undefined, unreadable);
  need(
    header.version <= FOLDER_VERSION,
    `${folder} is a sweep folder of version ${header.version}, which needs a newer chalco; this one reads version ${FOLDER_VERSION}`,
  );
  const { data: stored } = bodySchema.safeParse(manifest);
  need(stored !== undefined, unreadable);

  const refuse = (difference: string): InputError =>
    new InputError(`${folder} holds a different sweep: ${difference}; choose another --out, or remove the folder`);
  for (const [section, value] of Object.entries(JSON.parse(JSON.stringify(definition)))) {
    if (!isDeepStrictEqual(stored.definition[section], value)) throw refuse(`its ${section} differs`);
  }
  for (const [path, digest] of Object.entries(files)) {
    if (stored.files[path] !== digest) throw refuse(`${path} has changed since it began`);
  }
}
