// Installs and builds when either is out of date, so that any npm script works as the first command in a clone.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

process.chdir(import.meta.dirname);
const modified = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesUnder = (folder) => fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name));
const packagesIn = (lock) => (fs.existsSync(lock) ? JSON.parse(fs.readFileSync(lock, "utf8")).packages : {});

// Versions are compared, not times, because git gives the lock file a new time when it changes branches.
const installed = packagesIn("node_modules/.package-lock.json");
const isMissing = ([place, { version, optional, devOptional }]) =>
  place !== "" && (installed[place] ? installed[place].version !== version : !optional && !devOptional);
// `prepare` also runs at the end of an install, which must not start another.
const preparing = process.env.npm_lifecycle_event === "prepare";
const outOfDate = !preparing && Object.entries(packagesIn("package-lock.json")).some(isMissing);
if (outOfDate || !fs.existsSync("node_modules/typescript")) {
  execSync("npm ci --include=dev --ignore-scripts --no-dry-run --no-global", { stdio: ["ignore", 2, 2] });
}
const sources = [
  "build.mjs",
  "build-types.mjs",
  "package.json",
  ...["src", "connectors", "checkpoints"].flatMap(filesUnder),
];
const built = modified("dist/types/index.d.ts");
if (sources.some((file) => modified(file) > built)) await import("./build.mjs");
