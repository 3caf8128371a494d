// The 22 TPC-H queries in Millrace and in plain DuckDB, on the same Parquet files, taking turns in one process.
//   node bench/tpch.mjs [--scale 1] [--runs 3] [--data FOLDER] [QUERY_NUMBER ...]
// A folder given with --data is kept, and is filled only if it is empty.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { Session } from "millrace";
import { least, timed } from "./support/timing.mjs";
import { generate, sqlText, TABLES, tablePath } from "./tpch/generate.mjs";
import { QUERIES } from "./tpch/queries.mjs";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scale: { type: "string", default: "1" },
    runs: { type: "string", default: "3" },
    data: { type: "string" },
  },
});
const folder = flags.data ?? fs.mkdtempSync(path.join(os.tmpdir(), "millrace-tpch-"));
if (!fs.existsSync(tablePath(folder, "orders"))) await generate(folder, Number(flags.scale));

const spark = Session.create();
const duck = await (await DuckDBInstance.create(":memory:")).connect();
for (const table of TABLES) {
  spark.read.parquet(tablePath(folder, table)).createOrReplaceTempView(table);
  await duck.run(`CREATE VIEW ${table} AS FROM read_parquet(${sqlText(tablePath(folder, table))})`);
}

async function measure(query) {
  const [ours, theirs] = [[], []];
  const counts = new Set();
  for (let run = 0; run < Number(flags.runs); run++) {
    ours.push(await timed(async () => counts.add((await spark.sql(query).collectArrays()).length)));
    theirs.push(await timed(async () => counts.add((await duck.runAndReadAll(query)).getRows().length)));
  }
  if (counts.size > 1) throw new Error(`The two give different numbers of rows for:\n${query}`);
  return { rows: [...counts][0], ours: least(ours), theirs: least(theirs) };
}

function line(results) {
  const total = (side, clock) => results.reduce((sum, result) => sum + result[side][clock], 0);
  const ratio = (clock) => Number((total("ours", clock) / total("theirs", clock)).toFixed(2));
  return {
    rows: results.reduce((sum, { rows }) => sum + rows, 0),
    "Millrace ms": Math.round(total("ours", "wall")),
    "DuckDB ms": Math.round(total("theirs", "wall")),
    ratio: ratio("wall"),
    "Millrace CPU ms": Math.round(total("ours", "cpu")),
    "DuckDB CPU ms": Math.round(total("theirs", "cpu")),
    "CPU ratio": ratio("cpu"),
  };
}

const results = new Map();
for (const number of positionals.length > 0 ? positionals : QUERIES.map((_, index) => index + 1)) {
  results.set(`Q${number}`, await measure(QUERIES[number - 1]));
}
await spark.stop();
if (!flags.data) fs.rmSync(folder, { recursive: true });
console.table({
  ...Object.fromEntries([...results].map(([name, result]) => [name, line([result])])),
  total: line([...results.values()]),
});
