import { expect, onTestFinished, test, vi } from "vitest";
import { Connection } from "../../src/engine/duckdb/connection.js";
import { drop, streamSetUp } from "../support/streams.js";

const SCHEMA = "at bigint, k string, n int";
/** Times in milliseconds on both sides of 1970, on and beside the edges of panes, with nulls in each column. */
const lineOf = (i) => [
  i % 29 ? (i * 250 - 20_000 + (i % 3) - 1).toString() : "",
  ["a", "b", ""][i % 7],
  i % 5 ? i : "",
];
const PLAIN = "count(*), count(n), count_if(n > 50), sum(n), avg(n), min(k), max(n) FILTER (WHERE n < 90)";

test.for([
  ["'10 seconds', '2 seconds'", PLAIN, true],
  ["'10 seconds', '4 seconds', '1 second'", PLAIN, true],
  ["'7 seconds', '3 seconds', '-500 milliseconds'", PLAIN, true],
  ["'20 seconds', '1 second'", "sum(CAST(n AS DECIMAL(9,2)))", true],
  ["'10 seconds', '2 seconds'", "count(*), round(stddev(n), 6)", false],
  ["'10 seconds', '2 seconds'", "max(array(n))", false],
  ["'10 seconds', '2 seconds'", "max(unix_millis(window.end) - at)", false],
])("windows of %s give the batch query's %s", async ([durations, aggregates, byPanes]) => {
  const { spark, input } = streamSetUp();
  for (const file of [0, 1])
    drop(input, `${file}.csv`, Array.from({ length: 80 }, (_, i) => `${lineOf(2 * i + file)}\n`).join(""));
  spark.read.schema(SCHEMA).csv(input).createOrReplaceTempView("stored");
  spark.readStream.schema(SCHEMA).option("maxFilesPerTrigger", 1).csv(input).createOrReplaceTempView("arriving");
  const from = (table) =>
    spark.sql(
      `SELECT window.start, k, ${aggregates} FROM ${table} GROUP BY k, window(timestamp_millis(at), ${durations})`,
    );
  const run = vi.spyOn(Connection.prototype, "run");
  onTestFinished(() => run.mockRestore());

  const writer = from("arriving").writeStream.format("memory").queryName("streamed").outputMode("complete");
  await (await writer.trigger({ availableNow: true }).start()).awaitTermination();
  const linesOf = async (frame) => (await frame.collectArrays()).map((row) => JSON.stringify(row)).sort();
  const expected = await linesOf(from("stored"));
  expect(expected.length).toBeGreaterThan(20);
  expect(await linesOf(spark.table("streamed"))).toEqual(expected);
  expect(run.mock.calls.some(([sql]) => sql.includes(" AS pane"))).toBe(byPanes);
});
