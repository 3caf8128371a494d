// Bundles the page and its libraries into one folder, from which the server needs nothing else.
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";

const page = path.join(import.meta.dirname, "page");

export async function buildPage(outdir) {
  const { metafile } = await build({
    entryPoints: { app: "main.tsx", style: "styles/index.css", index: "index.html", icon: "icon.svg" },
    absWorkingDir: page,
    outdir: path.resolve(outdir),
    bundle: true,
    minify: true,
    metafile: true,
    format: "esm",
    target: "es2023",
    loader: { ".html": "copy", ".svg": "copy" },
    logLevel: "warning",
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
  );
  const notices = [...new Set(packages)].map((folder) => {
    const license = fs.readFileSync(path.resolve(page, folder, "LICENSE"), "utf8");
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${license}`;
  });
  fs.writeFileSync(path.join(outdir, "licenses.txt"), notices.join("\n\n"));
}
