import path from "node:path";
import { describe, expect, test } from "vitest";
import { recorded } from "../support/answers.js";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

const { files, cases } = recorded("rdds");

function namesFor(sc) {
  const folder = tempFolder(files);
  const pairsOf = (keys, values) => keys.map((key, index) => [key, values[index]]);
  return {
    sc,
    folder,
    lines: path.join(folder, "lines.txt"),
    other: path.join(folder, "other.txt"),
    numbers: sc.parallelize([5, 3, 8, 1, 9, 2, 7, 4, 10, 6], 3),
    pairs: sc.parallelize(pairsOf(["a", "bb", "a", "c", "a", "bb"], [1, 3, 3, 4, 1, 20]), 3),
    names: sc.parallelize(pairsOf(["a", "d", "a"], ["x", "y", "z"]), 2),
    no: false,
    same: (x) => x,
    negated: (x) => -x,
    odd: (x) => x % 2 !== 0,
    twice: (x) => [x, x],
    length: (x) => x.length,
    size: (items) => [items.length],
    indexed: (index, items) => items.map((item) => [index, item]),
    add: (a, b) => a + b,
    pushed: (items, item) => {
      items.push(item);
      return items;
    },
    joined: (a, b) => [...a, ...b],
  };
}

const inAnyOrder = (items) => [...items].map((item) => JSON.stringify(item)).sort();

describe.each([
  ["in memory", {}],
  ["through DuckDB", { "millrace.rddMemory": 1 }],
])("%s", (_, config) => {
  test("RDDs give Spark's answers", async () => {
    const names = namesFor(testSession(config).sparkContext);
    for (const { code, result } of cases) {
      const actual = await new Function(...Object.keys(names), `return ${code.replace(/^~/, "")}`)(
        ...Object.values(names),
      );
      if (code.startsWith("~")) expect.soft(inAnyOrder(actual), code).toEqual(inAnyOrder(result));
      else expect.soft(actual, code).toEqual(typeof result === "number" ? expect.closeTo(result, 12) : result);
    }
  });
});
