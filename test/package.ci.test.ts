// Installs the package as a user would, and runs the README's two programs from it, the first with the real netcat.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "./support/folders.js";
import { launch, ROOT } from "./support/jobs.js";
import { batchesIn, eventually, freePort } from "./support/streams.js";

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
const [wordCount, join] = [...fs.readFileSync(path.join(ROOT, "README.md"), "utf8").matchAll(/```ts\n(.*?)```/gs)].map(
  ([, code]) => code,
);

/** Both give the last commit. Packing builds, so it is done in a clone, away from the `dist` that other tests run. */
const SOURCES = {
  "npm pack"() {
    const clone = tempFolder();
    run(ROOT, "git", "clone", "--quiet", ".", clone);
    return path.join(clone, run(clone, "npm", "pack", "--silent").trim());
  },
  "a git URL": () => `git+file://${ROOT}#${run(ROOT, "git", "rev-parse", "HEAD").trim()}`,
};

test.each(Object.keys(SOURCES))(
  "installed from %s, the README's programs compile and run",
  { timeout: 400_000 },
  async (source) => {
    const port = await freePort();
    const cwd = tempFolder({
      "package.json": '{"type":"module"}',
      "word-count.ts": wordCount.replace("9999", String(port)),
      "join.ts": join,
      "stocks.csv": "SYMBOL,OWNERID,COMPANY,NUM_STOCKS,PRICE\nALDR,1,Alder Timber,120,41.5\n",
      "input/monday.csv": "SYMBOL,OWNERID,UPDATE\nALDR,1,-20\nFLNT,2,8\n",
    });
    run(cwd, "npm", "install", SOURCES[source]());
    const millrace = path.join(cwd, "node_modules/.bin/millrace");
    run(
      cwd,
      path.join(ROOT, "node_modules/.bin/tsc"),
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "word-count.ts",
      "join.ts",
    );

    const netcat = launch("nc", ["-lk", "127.0.0.1", String(port)]);
    const job = launch(millrace, ["run", "word-count.ts"], { cwd });
    netcat.child.stdin.write("mill race mill\n");
    await eventually(() => expect(job.printed).toContain("|mill|    2|"));
    job.child.kill("SIGINT");
    expect(await job.exit).toBe(0);

    for (const _ of ["first", "again"]) run(cwd, millrace, "run", "join.ts");
    expect(batchesIn(path.join(cwd, "output"))).toEqual({ 0: ["ALDR,1,Alder Timber,120,41.5,-20"] });
  },
);
