// Compiles and runs the code blocks of README.md and docs/*.md. `checks/kinds.ts` says how to describe a new one.
import { afterAll, beforeAll, expect, test } from "vitest";
import { COMMANDS } from "./checks/commands.js";
import { CONNECTORS } from "./checks/connectors.js";
import { QUERIES } from "./checks/queries.js";
import { STREAMS } from "./checks/streams.js";
import { PAGES, readPage } from "./pages.js";
import { Workspace, writeFiles } from "./workspace.js";

const CHECKS = { ...STREAMS, ...QUERIES, ...CONNECTORS, ...COMMANDS };
const BLOCKS = new Map(PAGES.flatMap((page) => readPage(page).blocks).map((block) => [block.id, block]));
const checked = Object.entries(CHECKS).filter(([id]) => BLOCKS.has(id));
const codeOf = (id) => BLOCKS.get(id).code;

let workspace;
let compiled;

beforeAll(() => {
  workspace = new Workspace();
  for (const [id, { before = "", after = "", beside = {} }] of checked) {
    const files = Object.fromEntries(Object.entries(beside).map(([name, other]) => [name, codeOf(other)]));
    if (BLOCKS.get(id).language === "ts") files["main.ts"] = [before, codeOf(id), after].join("\n");
    writeFiles(workspace.folderOf(id), files);
  }
  compiled = workspace.compile();
});

afterAll(() => workspace.remove());

test("each block has a check in test/docs/checks, and each check a block", () => {
  const covered = Object.entries(CHECKS).flatMap(([id, { output }]) => (output ? [id, output] : [id]));
  expect([...BLOCKS.keys()].sort()).toEqual(covered.sort());
});

test("each block is run, or its check says why not", () => {
  expect(checked.filter(([, { run, reason }]) => !run && !reason)).toEqual([]);
});

test("each block names a language, and TypeScript is `ts`, which is what gets compiled", () => {
  const languages = ["ts", "sql", "sh", "json", "text", "python"];
  expect([...BLOCKS.values()].filter(({ language }) => !languages.includes(language))).toEqual([]);
});

test("the TypeScript compiles against the package", () => {
  expect(compiled).toEqual({ status: 0, messages: "" });
});

test.each(checked.filter(([, { run }]) => run))("%s runs", async (id, { run, files = {}, output }) => {
  expect.hasAssertions();
  const cwd = workspace.folderOf(id);
  writeFiles(cwd, files);
  await run({
    cwd,
    code: codeOf(id),
    shown: output && codeOf(output),
    shell: (script) => workspace.shell(script, cwd),
  });
});
