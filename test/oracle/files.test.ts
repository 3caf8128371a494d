import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import { MillraceError, Session } from "../../src/index.js";
import { recorded } from "../support/answers.js";
import { filesIn, tempFolder } from "../support/folders.js";

const spark = Session.create({ config: { "millrace.logLevel": "off" } });
afterAll(() => spark.stop());

async function attempt(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof MillraceError) || error.code.startsWith("INTERNAL")) throw error;
    return { error: error.code };
  }
}

async function table(frame) {
  const schema = await frame.schema();
  const ids = schema.fields.map((_, index) => `c${index}`);
  const texts = frame.toDF(...ids).selectExpr("0", ...ids.map((id) => `CAST(${id} AS STRING)`));
  return { schema: schema.simpleString(), rows: (await texts.collectArrays()).map((row) => row.slice(1)) };
}

function comparable({ schema, rows, error }) {
  return rows ? { schema, rows: rows.map((row) => JSON.stringify(row)).sort() } : { error: error.split(".")[0] };
}

function decoded(content) {
  return typeof content === "string" ? content : Buffer.from(content.base64, "base64");
}

function read({ format, files, paths, schema, options, zone }) {
  const folder = tempFolder(Object.fromEntries(Object.entries(files).map(([name, data]) => [name, decoded(data)])));
  const basePath = options.basePath === undefined ? undefined : path.join(folder, options.basePath);
  spark.conf.set("spark.sql.session.timeZone", zone);
  const all = paths.map((name) => path.join(folder, name));
  return attempt(() => table(spark.read.load(all, { ...options, basePath, format, schema: schema ?? undefined })));
}

function write({ format, sql, partitionBy, options, zone }) {
  const folder = path.join(tempFolder(), "out");
  spark.conf.set("spark.sql.session.timeZone", zone);
  return attempt(async () => {
    await spark.sql(sql).write.save(folder, { ...options, format, partitionBy });
    const texts = filesIn(folder).map((name) => {
      const data = fs.readFileSync(path.join(folder, name));
      return [name.replace(/-[0-9a-f-]{36}-/, "-"), String(name.endsWith(".gz") ? gunzipSync(data) : data)];
    });
    return Object.fromEntries(texts);
  });
}

function title({ answer, files, sql, ...rest }, index) {
  const input = sql ?? Object.entries(files).map(([name, data]) => (typeof data === "string" ? [name, data] : name));
  return `${index}: ${JSON.stringify(input).slice(0, 70)} ${JSON.stringify([rest.paths, rest.schema, rest.options])}`;
}

/** The reads, by their positions, in which detection gives what Spark does not. With `detect` off they must match. */
const DETECTED = {
  csv_files: {
    28: "a space before a whole number is ignored",
    31: "1,00 beside 1.005 is ambiguous, where Spark reads 100",
    32: "a space before a boolean is ignored",
    33: "20200102 is a date",
    68: "a byte that is not UTF-8 is read as Windows-1252",
  },
  json_files: {
    24: "records that span lines are read",
    69: "a byte that is not UTF-8 is read as Windows-1252",
  },
};

describe.each(["file_listing", "csv_files", "json_files", "parquet_files"])("%s", (topic) => {
  const { reads, writes = [] } = recorded(topic);
  for (const [index, step] of reads.entries())
    test(`read ${title(step, index)}`, async () => {
      const difference = DETECTED[topic]?.[index];
      if (difference) expect(comparable(await read(step)), difference).not.toEqual(comparable(step.answer));
      const options = difference ? { ...step.options, detect: false } : step.options;
      expect(comparable(await read({ ...step, options }))).toEqual(comparable(step.answer));
    });
  for (const [index, step] of writes.entries())
    test(`write ${title(step, index)}`, async () => expect(await write(step)).toEqual(step.answer));
});

// The recording fails unless Spark reads these bytes as the query's rows. Record again when DuckDB's writer changes.
test.each(recorded("parquet_files").ours)("parquet_files: writes what Spark read, with $compression", async (step) => {
  const folder = path.join(tempFolder(), "out");
  spark.conf.set("spark.sql.session.timeZone", "UTC");
  await spark.sql(step.sql).write.parquet(folder, { compression: step.compression });
  expect(fs.readFileSync(path.join(folder, filesIn(folder)[1])).toString("base64")).toBe(step.file.base64);
  expect(comparable(await table(spark.read.parquet(folder)))).toEqual(comparable(step.answer));
});
