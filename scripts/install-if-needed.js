// Lets `npm start` and `npm test` work on a fresh clone, and after a pull that changed the dependencies.
// It runs before tsx is installed, so it is JavaScript, with its types in comments.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

/** @param {string} path */
const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const hasBuildTools = modifiedAt("node_modules/typescript") > 0;
if (!hasBuildTools || modifiedAt("node_modules/.package-lock.json") < modifiedAt("package-lock.json")) {
  execSync("npm ci --include=dev --ignore-scripts", { stdio: ["ignore", 2, 2] });
}
