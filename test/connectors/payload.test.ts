import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { expect, test } from "vitest";
import { splitRecord } from "../../src/functions/records/csv/split-record.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { seededRandom } from "../support/random.js";
import { freePort, streamSetUp } from "../support/streams.js";

/** The rows that the lines give in one batch, and the progress of its source. */
async function received(schema, options, lines) {
  const { spark } = streamSetUp();
  const port = await freePort();
  const reader = spark.readStream
    .format("socket")
    .schema(schema)
    .options({ port, listen: true, ...options });
  const query = await reader
    .load()
    .writeStream.format("memory")
    .queryName("rows")
    .trigger({ processingTime: "10 weeks" })
    .start();
  await once(net.connect(port, "127.0.0.1").end(lines.join("\n")).resume(), "close");
  await query.stop();
  await query.awaitTermination();
  return { rows: await spark.table("rows").collectArrays(), ...query.lastProgress.sources[0] };
}

const CSV = ['1,"a, ""b"""', "", "x,c", '2,"open', "3", "4,d"];

test("a CSV line is a record, and an unclosed quote goes no further than its line", async () => {
  const { rows, numMalformedRows } = await received("n int, _corrupt_record string, s string", { payload: "csv" }, CSV);
  expect(rows).toEqual([
    [1, null, 'a, "b"'],
    [null, "x,c", "c"],
    [2, null, "open"],
    [3, "3", null],
    [4, null, "d"],
  ]);
  expect(numMalformedRows).toBe(2);
});

test("the modes drop or refuse malformed records", async () => {
  const { rows } = await received("n int, s string", { payload: "csv", mode: "DROPMALFORMED" }, CSV);
  expect(rows.map(([n]) => n)).toEqual([1, 2, 4]);
  await expect(received("n int, s string", { payload: "csv", mode: "FAILFAST" }, CSV)).rejects.toThrow(
    /MALFORMED_RECORD.*x,c/s,
  );
});

test("badRecordsPath keeps the malformed lines, and leaves them out", async () => {
  const badRecordsPath = tempFolder();
  const { rows, badRecords } = await received("n int, s string", { payload: "csv", badRecordsPath }, CSV);
  const kept = filesIn(badRecordsPath).flatMap((name) =>
    fs.readFileSync(`${badRecordsPath}/${name}`, "utf8").match(/.+/g),
  );
  expect(rows.map(([n]) => n)).toEqual([1, 2, 4]);
  for (const records of [badRecords, kept.map((line) => JSON.parse(line))])
    expect(records).toMatchObject([{ record: "x,c", path: expect.stringContaining("Socket") }, { record: "3" }]);
});

test("JSON lines and arrays give their records, with the time of arrival", async () => {
  const lines = ['{"n": 1, "tags": ["a"]}', '[{"n": 2}, {"n": 3.000000000000000000001}]', "[{", "[]", "{oops"];
  const options = { payload: "json", includeTimestamp: true, mode: "DROPMALFORMED" };
  const { rows, numMalformedRows } = await received("n decimal(22, 21), tags array<string>", options, lines);
  const time = expect.any(Date);
  expect(rows).toEqual([
    ["1.000000000000000000000", ["a"], time],
    ["2.000000000000000000000", null, time],
    ["3.000000000000000000001", null, time],
  ]);
  expect(numMalformedRows).toBe(2);
});

test("a SQL job reads a payload through a view", async () => {
  const { spark } = streamSetUp();
  const port = await freePort();
  const [query] = await spark.execute(`
    CREATE TEMPORARY VIEW readings (n INT) USING socket OPTIONS (port ${port}, listen true, payload 'json');
    CREATE STREAMING TABLE doubled USING memory AS SELECT 2 * n AS n FROM STREAM readings`);
  await once(net.connect(port, "127.0.0.1").end('{"n": 21}').resume(), "close");
  await query.stop();
  expect(await spark.table("doubled").collect()).toEqual([{ n: 42 }]);
});

test("a large batch keeps its order, and takes the options of its format", async () => {
  const lines = Array.from({ length: 30_000 }, (_, n) => `${n};"31.12.2025"`);
  const { rows } = await received(
    "n int, day date",
    { payload: "csv", delimiter: ";", dateFormat: "dd.MM.yyyy" },
    lines,
  );
  expect(rows.length === lines.length && rows.every(([n, day], at) => n === at && day === "2025-12-31")).toBe(true);
});

test.each([
  ["n int", {}, "A schema needs"],
  [undefined, { payload: "csv" }, "STREAMING_SCHEMA_REQUIRED"],
  ["n int", { payload: "json", sep: ";" }, "`sep` does not apply"],
  ["n array<int>", { payload: "csv" }, "CSV cannot hold"],
  ["timestamp int", { payload: "csv", includeTimestamp: true }, "COLUMN_ALREADY_EXISTS"],
])("the schema %s with %j is refused", async (schema, options, message) => {
  const reader = streamSetUp()
    .spark.readStream.format("socket")
    .options({ port: 1, ...options });
  await expect((schema ? reader.schema(schema) : reader).load().schema()).rejects.toThrow(message);
});

test.each(['"', "\\"])(
  "with the escape %s, DuckDB splits quoted records as the careful reader does",
  async (escaping) => {
    const random = seededRandom(7);
    const pieces = ['"', '"', '""', ",", ",", '","', "\\", '\\"', "a", "é", " "];
    const records = Array.from({ length: 3000 }, () =>
      Array.from({ length: 1 + Math.floor(7 * random()) }, () => pieces[Math.floor(pieces.length * random())]).join(""),
    );
    const options = { sep: ",", quote: '"', escape: escaping, emptyValue: "-" };
    const { spark } = streamSetUp();
    const parsed = await spark
      .sql(
        "SELECT from_csv(line, 'a string, b string, c string', map('escape', :escaping, 'emptyValue', '-')) AS r FROM (SELECT explode(split(:text, '\\n')) AS line)",
        { escaping, text: records.join("\n") },
      )
      .collect();
    expect(parsed.map(({ r }) => [r.a, r.b, r.c])).toEqual(
      records.map((record) => [0, 1, 2].map((at) => splitRecord(record, options)[at] ?? null)),
    );
  },
);
