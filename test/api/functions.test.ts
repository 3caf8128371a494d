import path from "node:path";
import { expect, test } from "vitest";
import { SIGNATURES } from "../../src/api/functions/index.js";
import { families, findFunction, publicFunctionNames } from "../../src/functions/registry.js";
import { checkArgumentCount } from "../../src/functions/resolve-call.js";
import { functions as F } from "../../src/index.js";
import { recorded } from "../support/answers.js";

/** The analyzer answers these itself. */
const ANALYZED = ["grouping", "grouping_id", "input_file_name"];
const inPySpark = new Set(recorded("function_names").split(" "));
const inF = new Set(Object.keys(F).flatMap((name) => [name, name.toLowerCase()]));

test("F has every function of the registry that PySpark has", () => {
  expect(publicFunctionNames().filter((name) => inPySpark.has(name) && !inF.has(name))).toEqual([]);
});

test("F has no name that PySpark lacks, but Sedona's and the one for its ~ operator", () => {
  expect(Object.keys(F).filter((name) => !inPySpark.has(name) && !name.startsWith("ST_"))).toEqual(["not"]);
});

test("each signature is of a function that takes that many arguments", () => {
  const wrong = Object.entries(SIGNATURES).flatMap(([name, signature]) => {
    const entry = findFunction(name.toLowerCase());
    if (!entry) return ANALYZED.includes(name) ? [] : [`there is no ${name}`];
    const words = signature.split(" ").filter(Boolean);
    const fewest = words.filter((word) => /^.$|=/.test(word)).length;
    try {
      if (!signature.endsWith("*")) for (const count of [fewest, words.length]) checkArgumentCount(name, entry, count);
      return [];
    } catch (error) {
      return [error.message];
    }
  });
  expect(wrong).toEqual([]);
});

const HEADINGS = {
  datetime: "Date and time",
  misc: "Miscellaneous",
  position: "Row position",
  json: "JSON",
  csv: "CSV",
  url: "URL",
};

function wrapped(names) {
  return names
    .map((name) => `\`${name}\``)
    .join(", ")
    .replace(/(?!.{0,120}$)(.{1,120}) /g, "$1\n");
}

function functionsPage() {
  const known = new Set([...publicFunctionNames(), ...ANALYZED].filter((name) => !name.startsWith("st_")));
  const others = ANALYZED.filter((name) => !findFunction(name)).map((name) => ({ name }));
  const sections = Object.entries({ ...families, others }).flatMap(([family, entries]) => {
    const names = entries
      .flatMap(({ name, aliases = [] }) => [name, ...aliases])
      .filter((name) => known.has(name))
      .sort();
    const [both, sqlOnly] = [true, false].map((inF) => names.filter((name) => name in F === inF));
    const heading = HEADINGS[family] ?? family[0].toUpperCase() + family.slice(1);
    const lists = [both.length > 0 && wrapped(both), sqlOnly.length > 0 && `Only in SQL:\n${wrapped(sqlOnly)}`];
    return names.length > 0 ? [`## ${heading}`, ...lists.filter(Boolean)] : [];
  });
  const introduction = [
    `Millrace has ${known.size} of Spark's functions and operators. They mean what they do in Spark 4.3, apart from the`,
    "[known differences](differences.md). In `F` they take the arguments that they take in `pyspark.sql.functions`.",
    "Reach those that are only in SQL with `F.expr` or `F.call_function`. The `ST_` functions are under [geometry](geometry.md).",
  ];
  return `${[
    "<!-- Generated from the registry by `npx vitest run test/api/functions --update`. -->\n# Functions",
    introduction.join("\n"),
    ...sections,
    "## Only in `F`",
    wrapped(
      Object.keys(F)
        .filter((name) => !known.has(name) && !name.startsWith("ST_"))
        .sort(),
    ),
  ].join("\n\n")}\n`;
}

test("docs/functions.md is current", async () => {
  await expect(functionsPage()).toMatchFileSnapshot(path.resolve(import.meta.dirname, "../../docs/functions.md"));
});
