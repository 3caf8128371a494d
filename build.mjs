// Builds dist/: bundles, since loading hundreds of small modules would double the launch time, and declarations.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { build } from "esbuild";
import { buildPage } from "./src/daemon/web/build.mjs";

process.chdir(import.meta.dirname);
fs.rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: {
    index: "src/index.ts",
    connector: "src/api/data-sources/data-source.ts",
    testing: "src/testing/index.ts",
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
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck"], {
  stdio: "inherit",
});
