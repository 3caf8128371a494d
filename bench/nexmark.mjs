// Ten Nexmark queries as streams, from Parquet files to Parquet files with synced checkpoints. Every row is checked
// against plain DuckDB, which takes all the input at once.
//   node bench/nexmark.mjs [--events 10000000] [--batches 20] [QUERY ...]
import assert from "node:assert";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { Session } from "millrace";
import { generate, STREAMS } from "./nexmark/generate.mjs";
import { QUERIES } from "./nexmark/queries.mjs";
import { timed } from "./support/timing.mjs";
import { sqlText } from "./tpch/generate.mjs";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { events: { type: "string", default: "10000000" }, batches: { type: "string", default: "20" } },
});
const [events, batches] = [Number(flags.events), Number(flags.batches)];
for (const name of positionals) assert(name in QUERIES, `There is no ${name}. There are: ${Object.keys(QUERIES)}.`);

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-nexmark-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
const out = path.join(folder, "out");
const parquet = (...place) => `read_parquet(${sqlText(path.join(folder, ...place))})`;

const duck = await (await DuckDBInstance.create(":memory:", { temp_directory: path.join(folder, "spill") })).connect();
await duck.run("SET TimeZone = 'UTC'");
const closing = await generate(duck, folder, events, batches);
await duck.run(`CREATE VIEW side AS FROM ${parquet("side.parquet")}`);
for (const stream of STREAMS) {
  await duck.run(`CREATE VIEW ${stream} AS FROM ${parquet(stream, "*.parquet")}`);
  await duck.run(`CREATE VIEW closed_${stream} AS FROM ${stream} WHERE dateTime < ${closing}`);
}

async function stream({ sql, outputMode = "append" }) {
  const spark = Session.create({ config: { "millrace.logLevel": "error" } });
  spark.read.parquet(path.join(folder, "side.parquet")).createOrReplaceTempView("side");
  for (const name of STREAMS) {
    const schema = await spark.read.parquet(path.join(folder, name)).schema();
    spark.readStream.parquet(path.join(folder, name), { schema, maxFilesPerTrigger: 1 }).createOrReplaceTempView(name);
  }
  const writer = spark.sql(sql).writeStream.format("parquet").outputMode(outputMode).trigger({ availableNow: true });
  let query;
  const time = await timed(async () => {
    query = await writer.start(path.join(out, "rows"), { checkpointLocation: path.join(out, "checkpoint") });
    await query.awaitTermination();
  });
  await spark.stop();
  return { time, reports: query.recentProgress };
}

async function measure(name, query) {
  fs.rmSync(out, { recursive: true, force: true });
  const { time, reports } = await stream(query);
  const answerFile = sqlText(path.join(out, "answer.parquet"));
  const plain = await timed(() => duck.run(`COPY (${query.answer}) TO ${answerFile}`));
  const ours = `(FROM ${parquet("out", "rows", "*.parquet")} ${query.fold ?? ""})`;
  const theirs = `(FROM read_parquet(${answerFile}))`;
  const counts = [theirs, `(${theirs} EXCEPT ALL ${ours})`, `(${ours} EXCEPT ALL ${theirs})`];
  const result = await duck.runAndReadAll(`SELECT ${counts.map((rows) => `(SELECT count(*) FROM ${rows})`)}`);
  const [rows, missing, extra] = result.getRows()[0].map(Number);
  assert(rows > 0 && missing + extra === 0, `${name}: of ${rows} rows, ${missing} are missing; ${extra} are wrong.`);
  const stateRows = ({ stateOperators }) => stateOperators.reduce((sum, { numRowsTotal }) => sum + numRowsTotal, 0);
  return {
    query: query.title,
    "rows checked": rows,
    "most state rows": Math.max(...reports.map(stateRows)),
    seconds: Number((time.wall / 1000).toFixed(2)),
    "M events/s": Number((events / time.wall / 1000).toFixed(2)),
    "DuckDB seconds": Number((plain.wall / 1000).toFixed(2)),
    ratio: Number((time.wall / plain.wall).toFixed(1)),
  };
}

const results = {};
for (const name of positionals.length > 0 ? positionals : Object.keys(QUERIES))
  results[name] = await measure(name, QUERIES[name]);
console.log(`${events} events in ${batches} batches, against plain DuckDB on all of them at once`);
console.table(results);
