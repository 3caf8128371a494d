// Builds dist/: bundles, since loading hundreds of small modules would double the launch time, and declarations.
import fs from "node:fs";
import { build } from "esbuild";
import { buildTypes } from "./build-types.mjs";
import { buildPage } from "./src/daemon/web/build.mjs";

const PUBLIC_ENTRIES = {
  index: "src/index.ts",
  connector: "src/api/data-sources/index.ts",
  testing: "src/testing/index.ts",
};

process.chdir(import.meta.dirname);
fs.rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: {
    ...PUBLIC_ENTRIES,
    cli: "src/cli/main.ts",
    "job-hooks": "src/cli/job-hooks.ts",
    "release-sessions": "src/engine/spark/wire/release-sessions.ts",
    "daemon-job": "src/cli/daemon-job.ts",
    "check-job": "src/cli/check-job.ts",
    watchdog: "src/daemon/job/watchdog.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  sourcemap: "linked",
  logLevel: "warning",
});
await buildPage("dist/web");
buildTypes(PUBLIC_ENTRIES, "dist/types");
