import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import { expect, test, vi } from "vitest";
import { Connection } from "../../src/engine/duckdb/connection.js";
import { drop, streamSetUp } from "../support/streams.js";

const TEXTS = [null, "", " a ", "a,b", "a;b", "a\tb", 'say "so"', "a\nb", "a\rb", "#1", "\\", "é😀", "a\0b", "=1"];
const TABLE = [
  "k",
  "text AS name",
  "nullif(k, 3) * 1e7 AS ratio",
  "CAST(k / 3 AS DECIMAL(20, 9)) AS amount",
  "k % 2 = 0 AS even",
  "date_add(DATE '2024-02-27', k) AS day",
  "CAST(k AS FLOAT) AS last",
];
const STREAM = ["k", "text", "k / 7 AS part", "timestamp_seconds(k) AS at", "CAST(text AS BINARY) AS bytes"];

function textOf(folder) {
  const [name, ...others] = fs.readdirSync(folder).filter((found) => found.startsWith("part-"));
  expect(others).toEqual([]);
  const bytes = fs.readFileSync(path.join(folder, name));
  return (name.endsWith(".gz") ? zlib.gunzipSync(bytes) : bytes).toString();
}

/** The lines that a stream writes, those that a batch query writes, and whether the stream made its lines in SQL. */
async function bothWays(options, shape) {
  const { spark, root, input, output, toFiles } = streamSetUp();
  const json = (shift) => TEXTS.map((text, k) => `${JSON.stringify({ k: k + shift, text })}\n`).join("");
  drop(root, "table.json", json(0));
  drop(input, "1.json", json(2));
  const read = (reader, place) => reader.schema("k int, text string").json(place);
  const table = read(spark.read, `${root}/table.json`).selectExpr(...TABLE);
  const joined = (reader) => shape(read(reader, input).selectExpr(...STREAM), table);
  await joined(spark.read).write.options(options).csv(`${root}/batch`);
  const run = vi.spyOn(Connection.prototype, "run");
  const query = await toFiles(joined(spark.readStream)).options(options).trigger({ availableNow: true }).start();
  await query.awaitTermination();
  const isJoined = run.mock.calls.some(([sql]) => sql.includes("QUOTE '', ESCAPE '', FORCE_QUOTE"));
  run.mockRestore();
  const [streamed, batch] = [output, `${root}/batch`].map((folder) => textOf(folder).split("\n").sort());
  expect(batch.length).toBeGreaterThan(10);
  return { streamed, batch, isJoined };
}

const leftJoin = (stream, table) => stream.join(table, "k", "left");

test.for([
  [{}, true],
  [{ header: true, sep: ";", lineSep: "\r\n" }, true],
  [{ sep: "\t", compression: "gzip", dateFormat: "MMM d, yyyy", timestampFormat: "yyyy\t'#'ss" }, true],
  [{ sep: "." }, false],
  [{ nullValue: "0" }, false],
  [{ quoteAll: true }, false],
  [{ escape: "\\" }, false],
  [{ escapeFormulas: true }, false],
  [{ ignoreLeadingWhiteSpace: true }, false],
])("a join writes the same CSV as a stream and as a batch, with %j", async ([options, isJoined]) => {
  const found = await bothWays(options, leftJoin);
  expect(found).toEqual({ streamed: found.batch, batch: found.batch, isJoined });
});

test.for([
  ["static columns first", (stream, table) => table.join(stream, "k"), true],
  ["columns in turns", (stream, table) => leftJoin(stream, table).select("name", "ratio", "text", "even", "k"), true],
  ["static columns alone", (stream, table) => leftJoin(stream, table).select("last", "name"), true],
  ["one column", (stream, table) => leftJoin(stream, table).select("ratio"), false],
  ["a name that needs quotes", (stream, table) => leftJoin(stream, table).withColumnRenamed("text", "a,b"), false],
  [
    "two tables",
    (stream, table) =>
      leftJoin(stream, table).join(table.selectExpr("k - 1 AS k", "name AS next", "k AS n"), "k", "left"),
    true,
  ],
])("a join writes the same CSV as a stream and as a batch, with %s", async ([, shape, isJoined]) => {
  const found = await bothWays({ header: true }, shape);
  expect(found).toEqual({ streamed: found.batch, batch: found.batch, isJoined });
});
