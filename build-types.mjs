// Writes the package's declarations: one file with what the entry points reach, and for each a list of its exports.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

/** These are exported for `instanceof`. With its internal constructor stripped, a class would seem to have a default one. */
const NEVER_CONSTRUCTED = /^export declare class (Column|DataFrame)<.*\{$/gm;

/** Runs API Extractor on a declaration file. `outputs` are its settings for a rollup or a report. */
export function extract(entry, outputs) {
  const unheard = { default: { logLevel: "none" } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: path.join(import.meta.dirname, "package.json"),
    configObject: {
      projectFolder: import.meta.dirname,
      mainEntryPointFilePath: entry,
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: "nodenext", lib: ["es2023"], types: [], skipLibCheck: true },
          files: [entry],
        },
      },
      newlineKind: "lf",
      // Its advice is about release tags and TSDoc, which are not used here, and helper types, which stay unexported.
      messages: {
        compilerMessageReporting: { default: { logLevel: "error" } },
        extractorMessageReporting: unheard,
        tsdocMessageReporting: unheard,
      },
      ...outputs,
    },
  });
  const messageCallback = (message) => {
    message.handled = message.logLevel !== "error";
  };
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded)
    throw new Error(`API Extractor could not read ${entry}.`);
}

/** `entries` gives each entry point's source by its name. Such a source exports only by `export … from`. */
export function buildTypes(entries, outdir) {
  const modules = path.resolve(outdir, "modules");
  const tsc = ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck", "--outDir", modules];
  execFileSync(process.execPath, tsc, { stdio: "inherit" });

  // A rollup for each entry point would give each its own DataFrame, and the three would not be assignable.
  const [everything, rollup] = [path.join(modules, "everything.d.ts"), path.resolve(outdir, "declarations.d.ts")];
  const reexports = Object.values(entries).map((source) => `export * from "./${source.replace(/ts$/, "js")}";\n`);
  fs.writeFileSync(everything, reexports.join(""));
  extract(everything, { dtsRollup: { enabled: true, untrimmedFilePath: rollup } });
  fs.writeFileSync(
    rollup,
    fs.readFileSync(rollup, "utf8").replace(NEVER_CONSTRUCTED, "$&\n    private constructor();"),
  );

  for (const [name, source] of Object.entries(entries)) {
    const exports = fs.readFileSync(path.join(modules, source.replace(/ts$/, "d.ts")), "utf8");
    fs.writeFileSync(path.join(outdir, `${name}.d.ts`), exports.replace(/from "\.[^"]+"/g, 'from "./declarations.js"'));
  }
  fs.rmSync(modules, { recursive: true });
}
