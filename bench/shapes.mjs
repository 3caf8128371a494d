// Streams of other shapes than the two main jobs, each against one plain DuckDB query, which also checks its rows.
//   node bench/shapes.mjs [--rounds 3] [SHAPE ...]
import assert from "node:assert";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { Session } from "millrace";
import { SHAPES } from "./shapes/shapes.mjs";
import { benchFolder, emptied } from "./support/folders.mjs";
import { median, timed } from "./support/timing.mjs";
import { MACROS, sqlText } from "./tpch/generate.mjs";

const BATCHES = 20;
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "3" } },
});
for (const name of positionals) assert(name in SHAPES, `There is no ${name}. There are: ${Object.keys(SHAPES)}.`);

const folder = benchFolder();
const [input, out, plain] = ["input", "out", "plain"].map((name) => path.join(folder, name));
const duck = await (await DuckDBInstance.create()).connect();
await duck.run(`${MACROS}; SET TimeZone = 'UTC'; SET preserve_insertion_order = false`);

async function generate({ rows, files = BATCHES, columns, saved }) {
  fs.mkdirSync(emptied(input));
  for (let file = 0; file < files; file++) {
    const select = `SELECT ${columns} FROM range(${(file * rows) / files}, ${((file + 1) * rows) / files}) t(n)`;
    await duck.run(`COPY (${select}) TO ${sqlText(path.join(input, String(file)))} (${saved})`);
  }
}

async function stream({ files = BATCHES, format, options, sql, mode }) {
  const spark = Session.create({ config: { "spark.sql.session.timeZone": "UTC" } });
  await spark.sql("SELECT 1").collect();
  const checkpointLocation = path.join(emptied(out), "checkpoint");
  spark.readStream[format](input, { ...options, maxFilesPerTrigger: files / BATCHES }).createOrReplaceTempView("input");
  const writer = spark.sql(sql).writeStream.format("csv").outputMode(mode).trigger({ availableNow: true });
  const time = await timed(async () =>
    (await writer.start(path.join(out, "rows"), { checkpointLocation })).awaitTermination(),
  );
  await spark.stop();
  return time.wall / 1000;
}

async function once({ scan, sql, answer = sql }) {
  const query = `WITH input AS (FROM ${scan(sqlText(path.join(input, "*")))}) ${answer}`;
  const target = sqlText(emptied(plain));
  return (
    (await timed(() => duck.run(`COPY (${query}) TO ${target} (FORMAT csv, HEADER false, PER_THREAD_OUTPUT)`))).wall /
    1000
  );
}

/** In update mode, the first column is the key and the second is its count, so the highest is its last row. */
async function check(name, { mode }) {
  const rowsIn = (place) =>
    `FROM read_csv(${sqlText(path.join(place, "*.csv"))}, header = false, delim = ',', quote = '"', all_varchar = true)`;
  const last = mode === "update" ? "QUALIFY #2::BIGINT = max(#2::BIGINT) OVER (PARTITION BY #1)" : "";
  const digest = async (rows) =>
    (await duck.runAndReadAll(`SELECT count(*), sum(hash(t)) FROM (${rows}) t`)).getRows()[0];
  const expected = await digest(rowsIn(plain));
  assert(expected[0] > 0);
  assert.deepEqual(await digest(`${rowsIn(path.join(out, "rows"))} ${last}`), expected, `${name} gave wrong rows`);
}

const results = {};
for (const name of positionals.length > 0 ? positionals : Object.keys(SHAPES)) {
  const shape = SHAPES[name];
  await generate(shape);
  const [ours, theirs] = [[], []];
  for (let round = 0; round < Number(flags.rounds); round++) {
    ours.push(await stream(shape));
    theirs.push(await once(shape));
  }
  await check(name, shape);
  const figures = { seconds: median(ours), "DuckDB seconds": median(theirs), ratio: median(ours) / median(theirs) };
  results[name] = {
    work: shape.title,
    ...Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, Number(value.toFixed(2))])),
  };
}
console.log(`${BATCHES} batches to CSV, against plain DuckDB on all the files at once`);
console.table(results);
