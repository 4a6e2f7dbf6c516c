// Compiles into an empty dist/, so that a removed source file leaves nothing behind in the package.
import { execSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { bundleCommand } from "./bundle.js";

rmSync("dist", { recursive: true, force: true });
execSync("tsc --project tsconfig.build.json", { stdio: "inherit" });
await bundleCommand();
chmodSync("dist/bin/chalco.js", 0o755);
// It reads the validators that have just been compiled.
(await import("./schemas/write.js")).writeSchemas("dist/schemas");
