// Ten Nexmark queries as streams, from Parquet files to Parquet files with synced checkpoints. Every row is checked
// against plain DuckDB, which takes all the input at once.
//   node bench/nexmark.mjs [--peers] [--events 10000000] [--batches 20] [QUERY ...]
import assert from "node:assert";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { Session } from "millrace";
import { generate, STREAMS } from "./nexmark/generate.mjs";
import { QUERIES } from "./nexmark/queries.mjs";
import { benchFolder } from "./support/folders.mjs";
import { peerCommand, reportOf } from "./support/peers.mjs";
import { timed, verdict } from "./support/timing.mjs";
import { sqlText } from "./tpch/generate.mjs";

const LEAST_AGAINST_SPARK = 5;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    peers: { type: "boolean" },
    events: { type: "string", default: "10000000" },
    batches: { type: "string", default: "20" },
  },
});
const [events, batches] = [Number(flags.events), Number(flags.batches)];
for (const name of positionals) assert(name in QUERIES, `There is no ${name}. There are: ${Object.keys(QUERIES)}.`);

const folder = benchFolder();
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

/** Gives the number of rows in the output folder, which must be those of the answer. */
async function check(name, { fold = "" }, ...place) {
  const ours = `(FROM ${parquet(...place, "rows", "*.parquet")} ${fold})`;
  const theirs = `(FROM ${parquet("out", "answer.parquet")})`;
  const counts = [theirs, `(${theirs} EXCEPT ALL ${ours})`, `(${ours} EXCEPT ALL ${theirs})`];
  const result = await duck.runAndReadAll(`SELECT ${counts.map((rows) => `(SELECT count(*) FROM ${rows})`)}`);
  const [rows, missing, extra] = result.getRows()[0].map(Number);
  assert(rows > 0 && missing + extra === 0, `${name}: of ${rows} rows, ${missing} are missing; ${extra} are wrong.`);
  return rows;
}

async function againstSpark(name, query, seconds) {
  await check(name, query, "spark", name);
  const ratio = sparkSeconds[name] / seconds;
  const target = `at least ${LEAST_AGAINST_SPARK}`;
  return {
    "warm Spark": Number(sparkSeconds[name].toFixed(1)),
    "against Spark": Number(ratio.toFixed(1)),
    [target]: verdict(ratio >= LEAST_AGAINST_SPARK),
  };
}

async function measure(name, query) {
  fs.rmSync(out, { recursive: true, force: true });
  const { time, reports } = await stream(query);
  const plain = await timed(() => duck.run(`COPY (${query.answer}) TO ${sqlText(path.join(out, "answer.parquet"))}`));
  const rows = await check(name, query, "out");
  const stateRows = ({ stateOperators }) => stateOperators.reduce((sum, { numRowsTotal }) => sum + numRowsTotal, 0);
  return {
    query: query.title,
    "rows checked": rows,
    "most state rows": Math.max(...reports.map(stateRows)),
    seconds: Number((time.wall / 1000).toFixed(2)),
    "DuckDB seconds": Number((plain.wall / 1000).toFixed(2)),
    ...(flags.peers && (await againstSpark(name, query, time.wall / 1000))),
  };
}

const chosen = Object.entries(QUERIES).filter(([name]) => positionals.length === 0 || positionals.includes(name));
const sparkSeconds =
  flags.peers &&
  reportOf([...peerCommand("spark", "spark_nexmark.py"), folder, JSON.stringify(Object.fromEntries(chosen))]);
const results = {};
for (const [name, query] of chosen) results[name] = await measure(name, query);
console.log(`${events} events in ${batches} batches, against plain DuckDB on all of them at once`);
console.table(results);
