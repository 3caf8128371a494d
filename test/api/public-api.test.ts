// Whatever is released must be kept, so each change to the public API has to show in a committed report.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { extract } from "../../build-types.mjs";
import { tempFolder } from "../support/folders.js";
import { ROOT } from "../support/jobs.js";

const { exports } = JSON.parse(fs.readFileSync(path.join(ROOT, "package.json"), "utf8"));
const entries = Object.entries(exports)
  .filter(([, { types }]) => types)
  .map(([subpath, { types }]) => ({ specifier: path.posix.join("millrace", subpath), types }));

/** API Extractor reads one entry point, so each of ours becomes a namespace of that one. */
function declarations() {
  // It takes a file outside the package for a dependency, and does not look into it.
  const entry = path.join(ROOT, "dist/entry-points.d.ts");
  const lines = entries.map(({ specifier, types }) => {
    const name = specifier.replace("/", "_");
    return `import * as ${name} from "../${types.replace(/d\.ts$/, "js")}";\nexport { ${name} };\n`;
  });
  fs.writeFileSync(entry, lines.join(""));
  onTestFinished(() => fs.rmSync(entry));
  const folder = tempFolder();
  const places = { reportFileName: "report", reportFolder: folder, reportTempFolder: path.join(folder, "draft") };
  extract(entry, { apiReport: { enabled: true, includeForgottenExports: true, ...places } });
  const [code] = /^```ts$.*^```$/ms.exec(fs.readFileSync(path.join(folder, "report.api.md"), "utf8"));
  // The remarks on release tags and missing comments are no part of the API.
  return code.replace(/^ *\/\/ (@public|\(undocumented\)|\(No @packageDocumentation).*\n/gm, "");
}

function valuesOf({ specifier }) {
  // An `import` would have Vitest transform the whole bundle first.
  const names = Object.keys(createRequire(import.meta.url)(specifier)).sort();
  return `### \`${specifier}\`\n\n${names.map((name) => `- ${name}`).join("\n") || "None."}`;
}

test("the report of the public API is up to date; `npm run api` writes it again", async () => {
  const report = [
    "# The public API",
    "`npm run api` writes this file from the built package, and `npm test` fails when it is out of date.",
    "## Values",
    "These exist when a program runs. Every other export is a type.",
    ...entries.map(valuesOf),
    "## Declarations",
    "The namespaces `millrace`, `millrace_connector` and `millrace_testing` list what each entry point exports.\n" +
      "A declaration that none of them lists cannot be imported, and its name may change.",
    declarations(),
  ];
  await expect(`${report.join("\n\n")}\n`).toMatchFileSnapshot("public-api.md");
});
