// duckdb-job.mjs wordcount|join DATA OUT loop|limit: the two baselines, as SQL tuned by hand. Both trust their input.
// The loop takes a file a batch, with synced output and two synced LevelDB writes for each, and has no recovery.
// The limit is one query over all the files, with no state and nothing synced.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { peakKilobytes } from "../support/memory.mjs";

const require = createRequire(import.meta.url);
const [job, data, out, baseline] = process.argv.slice(2);
fs.mkdirSync(`${out}/rows`, { recursive: true });
const { Level } = require("level");
const duck = await (await require("@duckdb/node-api").DuckDBInstance.create()).connect();
// The joins below are written with the side to build on the right.
await duck.run("SET disabled_optimizers = 'build_side_probe_side,join_order'; SET preserve_insertion_order = false");

const scan = (file, options) =>
  `read_csv('${file}', ${options}, auto_detect = false, max_line_size = 262144, buffer_size = 1048576)`;
const write = (query, target) =>
  duck.run(`COPY (${query}) TO '${target}' (FORMAT csv, PER_THREAD_OUTPUT, HEADER false)`);

function counted(file) {
  const lines = scan(file, "columns = {text: 'VARCHAR'}, delim = '', quote = '', header = false");
  return `SELECT word, count(*) AS added FROM (SELECT unnest(string_split(text, ' ')) AS word FROM ${lines}) GROUP BY word`;
}

async function countWords(file, target) {
  await duck.run(`
    CREATE OR REPLACE TABLE delta AS SELECT word, added + coalesce(total, 0) AS total, totals.rowid AS place FROM (${counted(file)}) LEFT JOIN totals USING (word);
    UPDATE totals SET total = delta.total FROM delta WHERE totals.rowid = place;
    INSERT INTO totals SELECT word, total FROM delta WHERE place IS NULL;
    COPY (SELECT word, total FROM delta) TO '${out}/delta.parquet'`);
  await write("SELECT word, total FROM delta", target);
  return fs.readFileSync(`${out}/delta.parquet`);
}

async function joinUpdates(file, target) {
  const updates = scan(file, "columns = {SYMBOL: 'VARCHAR', OWNERID: 'INTEGER', change: 'INTEGER'}, header = true");
  await write(`SELECT holdings.*, change FROM ${updates} JOIN holdings USING (SYMBOL, OWNERID)`, target);
  return Buffer.alloc(0);
}

async function loop() {
  const [input, runBatch] = job === "join" ? [`${data}/updates`, joinUpdates] : [`${data}/text`, countWords];
  const log = new Level(`${out}/checkpoint`, { valueEncoding: "buffer" });
  await duck.run("CREATE TABLE totals (word VARCHAR, total BIGINT)");
  for (const name of fs.readdirSync(input).sort()) {
    await log.put("intent", Buffer.from(name), { sync: true });
    const target = `${out}/rows/${path.parse(name).name}`;
    const state = await runBatch(`${input}/${name}`, target);
    for (const part of fs.readdirSync(target)) {
      const descriptor = fs.openSync(`${target}/${part}`, "r+");
      fs.fsyncSync(descriptor);
      fs.closeSync(descriptor);
    }
    await log.put(`commit ${name}`, state, { sync: true });
  }
  await log.close();
}

function limit() {
  const target = `${out}/rows/all`;
  return job === "join" ? joinUpdates(`${data}/updates/*`, target) : write(counted(`${data}/text/*`), target);
}

const started = performance.now();
if (job === "join") await duck.run(`CREATE TABLE holdings AS FROM '${data}/stocks.csv'`);
await { loop, limit }[baseline]();
console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, peakKb: peakKilobytes() }));
