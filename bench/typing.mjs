// What typed columns cost the compiler: the same programs with a schema that it can read, and with one that it cannot.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const root = path.resolve(import.meta.dirname, "..");
const OPTIONS = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node".split(
  " ",
);
const RUNS = 3;

function program({ columns, steps }, typed) {
  const schema = Array.from({ length: columns }, (_, index) => `c${index} ${index % 2 ? "string" : "decimal(9,2)"}`);
  const annotation = typed ? "" : ": DataFrame";
  const step = (index) =>
    [
      `.withColumn("n${index}", F.col("c0").cast("int"))`,
      `.filter(F.col("c1").isNotNull()).orderBy("c1")`,
      `.join(frame0.groupBy("c1").agg(F.count("*").alias("n${index}")), "c1", "left")`,
      `.drop("n${index - 1}")`,
    ][index % 4];
  return [
    'import { type DataFrame, functions as F, Session } from "millrace";',
    `const frame0 = Session.create().read.schema("${schema.join(", ")}"${typed ? "" : " as string"}).csv("in");`,
    ...Array.from(
      { length: steps },
      (_, index) => `const frame${index + 1}${annotation} = frame${index}${step(index)};`,
    ),
    `await frame${steps}.select("c0", "c1").collect();`,
  ].join("\n");
}

function check(file) {
  const runs = Array.from({ length: RUNS }, () => {
    const command = ["node_modules/typescript/bin/tsc", ...OPTIONS, "--extendedDiagnostics", file];
    const report = execFileSync(process.execPath, command, { cwd: root, encoding: "utf8" });
    const figure = (name) => Number(new RegExp(`^${name}:\\s+([\\d.]+)`, "m").exec(report)[1]);
    return { instantiations: figure("Instantiations"), "check (ms)": Math.round(figure("Check time") * 1000) };
  });
  return runs.sort((a, b) => a["check (ms)"] - b["check (ms)"])[0];
}

// The programs import "millrace" by name, which works only from inside the package.
const folder = fs.mkdtempSync(path.join(root, "dist", "typing-"));
try {
  const sizes = [
    { columns: 10, steps: 12 },
    { columns: 30, steps: 40 },
    { columns: 100, steps: 100 },
  ];
  console.table(
    sizes.flatMap((size) =>
      [false, true].map((typed) => {
        const file = path.join(folder, "program.ts");
        fs.writeFileSync(file, program(size, typed));
        return { ...size, typed, ...check(file) };
      }),
    ),
  );
} finally {
  fs.rmSync(folder, { recursive: true });
}
