// A project that has installed the built package, with a folder for each code block of the manual.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { launch, ROOT } from "../support/jobs.js";

const TSCONFIG = {
  compilerOptions: { strict: true, target: "es2023", module: "nodenext", types: ["node"], skipLibCheck: true },
};

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content, { mode: content.startsWith("#!") ? 0o755 : 0o644 });
  }
}

export class Workspace {
  root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "millrace-docs-")));

  constructor() {
    writeFiles(this.root, {
      "package.json": '{"type":"module"}',
      "tsconfig.json": JSON.stringify(TSCONFIG),
      "node_modules/.bin/millrace": `#!/bin/sh\nexec "${process.execPath}" "${path.join(ROOT, "dist/cli.js")}" "$@"\n`,
      // The real one would ask a registry for any command that it did not find.
      "node_modules/.bin/npx": '#!/bin/sh\nexec "$@"\n',
    });
    fs.symlinkSync(ROOT, path.join(this.root, "node_modules/millrace"));
    for (const name of ["@types", "rxjs"])
      fs.symlinkSync(path.join(ROOT, "node_modules", name), path.join(this.root, "node_modules", name));
  }

  /** It is named for the block, so that the compiler's messages say where to look. */
  folderOf(id) {
    const folder = path.join(this.root, id.replace(/\W+/g, "-"));
    fs.mkdirSync(folder, { recursive: true });
    return folder;
  }

  /** Writes JavaScript beside all the TypeScript, in one run of the compiler. */
  compile() {
    const tsc = path.join(ROOT, "node_modules/typescript/bin/tsc");
    const { status, stdout, stderr } = spawnSync(process.execPath, [tsc], { cwd: this.root, encoding: "utf8" });
    return { status, messages: stdout + stderr };
  }

  shell(script, cwd) {
    const folders = [path.join(this.root, "node_modules/.bin"), path.dirname(process.execPath), process.env.PATH];
    return launch("sh", ["-ec", script], { cwd, env: { ...process.env, PATH: folders.join(path.delimiter) } });
  }

  remove() {
    fs.rmSync(this.root, { recursive: true, force: true });
  }
}
