// Renews the files in rtl/ that follow from the firmware and the port contract.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { SHIPPED_DESIGNS } from "#dist/lab/config/design.js";
import { readDesign } from "#dist/lab/config/design-file.js";
import { resolveConfig } from "#dist/lab/config/resolve.js";
import { roleOf } from "#dist/lab/rig/rtl/contract/roles.js";
import { claimsOf } from "#dist/lab/rig/rtl/unit-claims.js";
import { contractPackage, generatedFiles } from "#dist/lab/rig/rtl/verilog/generated.js";

/** By path from the project's root. */
export async function generatedRtl(): Promise<Map<string, string>> {
  const files = new Map([["rtl/chalco.sv", contractPackage()]]);
  for (const name of SHIPPED_DESIGNS) {
    const design = await readDesign(name);
    const role = roleOf(design);
    const config = resolveConfig([
      { origin: name, settings: { capacity: "1MiB", ...role.choice, ...design.settings } },
    ]);
    const { claimed } = claimsOf(config, role);
    for (const [path, text] of generatedFiles(design.top, role, claimed)) files.set(`rtl/${name}/${path}`, text);
  }
  return files;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [path, text] of await generatedRtl()) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
