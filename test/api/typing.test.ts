import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";

const root = path.resolve(import.meta.dirname, "../..");
const OPTIONS =
  "--ignoreConfig --noEmit --declaration --strict --module nodenext --target es2023 --types node --pretty false".split(
    " ",
  );

/** Compiles programs against the built package's declarations, which are checked too. */
function expectMarkedErrors(files) {
  const { stdout } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", ...OPTIONS, ...files], {
    cwd: root,
    encoding: "utf8",
  });
  const found = stdout.match(/^\S.*/gm)?.map((line) => line.replace(/\((\d+),\d+\): error.*/, ":$1")) ?? [];
  const marked = files.flatMap((file) =>
    fs
      .readFileSync(path.join(root, file), "utf8")
      .split("\n")
      .flatMap((line, index) => (line.endsWith("// error") ? [`${file}:${index + 1}`] : [])),
  );
  expect([...new Set(found)], stdout).toEqual(marked);
  return stdout;
}

test("the examples compile, rows are typed, and a misspelt name is an error that lists the right ones", () => {
  const examples = fs.readdirSync(path.join(root, "examples")).filter((name) => name.endsWith(".ts"));
  const messages = expectMarkedErrors([
    ...examples.map((name) => `examples/${name}`),
    "test/fixtures/typing/columns.ts",
  ]);
  expect(messages).toContain(
    `Argument of type '"nmae"' is not assignable to parameter of type '"id" | "name" | "pay"'`,
  );
});

test("a long chain of steps over many columns stays within the compiler's limits", () => {
  const schema = Array.from({ length: 400 }, (_, index) => `c${index} int`);
  const steps = Array.from({ length: 120 }, (_, index) => `.withColumn("n${index}", F.col("c0"))`);
  const program = [
    'import { functions as F, Session } from "millrace";',
    `Session.create().emptyDataFrame("${schema}").select("c399");`,
    `const frame = Session.create().emptyDataFrame("${schema.slice(0, 20)}")${steps.join("")};`,
    'frame.select("c1", "n119").filter((row) => row.c1?.toFixed());',
    'frame.select("n120"); // error',
  ];
  // A program can import "millrace" by name only from inside the package.
  const file = "dist/long-chain.ts";
  fs.writeFileSync(path.join(root, file), program.join("\n"));
  onTestFinished(() => fs.rmSync(path.join(root, file)));
  expectMarkedErrors([file]);
});

test("a program can declare its sessions' bigint and timestamps options", () => {
  expectMarkedErrors(["test/fixtures/typing/value-types.ts"]);
});

test("the entry points share their classes, and no internal name or constructor can be used", () => {
  expectMarkedErrors(["test/fixtures/typing/internals.ts"]);
});
