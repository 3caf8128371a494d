// Packs and installs the last commit as a user would, and runs the README's two programs, the first with the real netcat.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { tempFolder } from "./support/folders.js";
import { launch, ROOT } from "./support/jobs.js";
import { batchesIn, eventually, freePort } from "./support/streams.js";

const [wordCount, join] = [...fs.readFileSync(path.join(ROOT, "README.md"), "utf8").matchAll(/```ts\n(.*?)```/gs)].map(
  ([, code]) => code,
);
// As variables, these also reach the install that npm makes inside its clone of a git URL.
const QUICK_NPM = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
const tool = (name) => path.join(ROOT, "node_modules/.bin", name);

function run(cwd, command, ...args) {
  const options = { cwd, encoding: "utf8", env: { ...process.env, ...QUICK_NPM } };
  const { status, stdout, stderr, error } = spawnSync(command, args, options);
  expect(status, `${command} ${args.join(" ")}\n${error ?? stdout + stderr}`).toBe(0);
  return stdout.trim();
}

const clone = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-clone-"));
let packed;
let tarball;

// Packing builds, so it is done away from the `dist` that other tests run. The link spares it an install.
beforeAll(() => {
  run(ROOT, "git", "clone", "--quiet", ".", clone);
  fs.symlinkSync(path.join(ROOT, "node_modules"), path.join(clone, "node_modules"));
  [packed] = JSON.parse(run(clone, "npm", "pack", "--json", "--silent"));
  tarball = path.join(clone, packed.filename);
});
afterAll(() => fs.rmSync(clone, { recursive: true, force: true }));

test("beside the bundles, the tarball holds only the declarations, the systemd unit and the package's papers", () => {
  const others = packed.files
    .map((file) => file.path)
    .filter((name) => !/^dist\/(web\/.*|[^/]+\.js(\.map)?)$/.test(name));
  expect(others.sort()).toEqual([
    "LICENSE",
    "README.md",
    "dist/types/connector.d.ts",
    "dist/types/declarations.d.ts",
    "dist/types/index.d.ts",
    "dist/types/testing.d.ts",
    "examples/millrace.service",
    "package.json",
  ]);
});

test("publint finds nothing", () => {
  expect(run(clone, tool("publint"), tarball, "--strict")).toContain("All good!");
});

test("each entry point's types resolve, and match its code", () => {
  expect(run(clone, tool("attw"), tarball, "--profile", "esm-only", "--no-definitely-typed")).toContain(
    "millrace/testing",
  );
});

const SOURCES = {
  "`npm pack`, with install scripts turned off": () => ["--ignore-scripts", tarball],
  // This installs the development tools and builds, which takes minutes.
  ...(process.env.MILLRACE_GIT_INSTALL && {
    "a git URL": () => [`git+file://${ROOT}#${run(clone, "git", "rev-parse", "HEAD")}`],
  }),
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
    run(cwd, "npm", "install", ...SOURCES[source]());
    const millrace = path.join(cwd, "node_modules/.bin/millrace");
    run(cwd, tool("tsc"), "--noEmit", "--strict", "--module", "nodenext", "word-count.ts", "join.ts");

    const netcat = launch("nc", ["-lk", "127.0.0.1", String(port)]);
    const job = launch(millrace, ["run", "word-count.ts"], { cwd });
    netcat.child.stdin.write("mill race mill\n");
    await eventually(() => expect(job.printed, job.logged).toContain("|mill|    2|"));
    job.child.kill("SIGINT");
    expect(await job.exit).toBe(0);

    for (const _ of ["first", "again"]) run(cwd, millrace, "run", "join.ts");
    expect(batchesIn(path.join(cwd, "output"))).toEqual({ 0: ["ALDR,1,Alder Timber,120,41.5,-20"] });
  },
);
