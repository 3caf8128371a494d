import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { ROOT } from "../support/jobs.js";

test.each([
  ["testing", 1],
  ["connectors", 15],
])("the program in docs/%s.md compiles, and passes in Node's test runner", (page, tests) => {
  const [, code] = /```ts\n(.*?)```/s.exec(fs.readFileSync(path.join(ROOT, "docs", `${page}.md`), "utf8"));
  const cwd = tempFolder({ "page.mts": code });
  fs.mkdirSync(path.join(cwd, "node_modules"));
  fs.symlinkSync(ROOT, path.join(cwd, "node_modules/millrace"));
  fs.symlinkSync(path.join(ROOT, "node_modules/@types"), path.join(cwd, "node_modules/@types"));
  const node = (...args) => execFileSync(process.execPath, args, { cwd, encoding: "utf8" });
  const flags = ["--strict", "--skipLibCheck", "--module", "nodenext", "--types", "node"];
  node(path.join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, "page.mts");
  expect(node("--test-reporter=tap", "page.mjs")).toContain(`# pass ${tests}\n`);
});
