import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import scenarios from "../oracle/stream-scenarios.json";
import { recorded } from "../support/answers.js";
import { batchesIn, CRASH_POINTS, crashAt, drop, linesIn, streamSetUp } from "../support/streams.js";

const fromSpark = recorded("stream_scenarios");
const titles = Object.keys(scenarios.queries);

async function setUp(title) {
  const job = streamSetUp();
  const { spark, root, input, output } = job;
  const [mode, sql] = scenarios.queries[title];
  fs.writeFileSync(path.join(root, "static.csv"), `${scenarios.static.join("\n")}\n`);
  spark.read.schema(scenarios.staticSchema).csv(path.join(root, "static.csv")).createOrReplaceTempView("t");
  spark.readStream.schema(scenarios.schema).csv(input).createOrReplaceTempView("s");
  // Files cannot hold two columns of one name.
  const frame = spark.sql(sql).toDF(...(await spark.sql(sql).columns()).map((_, index) => `c${index}`));
  return {
    start: () => job.toFiles(frame, mode).start(),
    runOnce: () => job.runOnce(frame, mode),
    add: (id) => drop(input, `${id}.csv`, `${scenarios.batches[id].join("\n")}\n`),
    check(id) {
      const lines =
        mode === "complete" ? linesIn(path.join(output, "snapshot.csv")).sort() : (batchesIn(output)[id] ?? []);
      expect(lines, `batch ${id}`).toEqual(fromSpark[title][id]);
      expect(fs.readdirSync(output).filter((name) => name.startsWith("."))).toEqual([]);
    },
  };
}

describe.each(titles.filter((title) => fromSpark[title] !== "refused"))("%s gives Spark's batches", (title) => {
  test("straight through", async () => {
    const { start, add, check } = await setUp(title);
    const query = await start();
    for (const id of scenarios.batches.keys()) {
      add(id);
      await query.processAllAvailable();
      check(id);
    }
  });

  // Each batch crashes at another step, and each query starts at another, so that every kind of query meets them all.
  test("with a crash in each batch and a restart after it", async () => {
    const { runOnce, add, check } = await setUp(title);
    for (const id of scenarios.batches.keys()) {
      add(id);
      crashAt(CRASH_POINTS[(id + titles.indexOf(title)) % CRASH_POINTS.length]);
      await expect(runOnce()).rejects.toThrow("crash");
      await runOnce();
      check(id);
    }
  });
});

// Spark refuses these too. any-cut-cases.ts checks what they give.
const BEYOND_SPARK = ["two aggregates", "distinct aggregate"];

test.each(titles.filter((title) => fromSpark[title] === "refused" && !BEYOND_SPARK.includes(title)))(
  "%s is refused at the start, as in Spark",
  async (title) => {
    await expect(setUp(title).then(({ start }) => start())).rejects.toMatchObject({
      code: expect.stringMatching(/STREAMING|^UNSUPPORTED_FEATURE/),
    });
  },
);
