// Launch time: `millrace sql "select 1"` against a script that only opens DuckDB and does the same.
//   node bench/launch.mjs [RUNS]
import { execFileSync } from "node:child_process";
import path from "node:path";
import { median } from "./support/timing.mjs";

const MOST_RATIO = 2;
const root = path.resolve(import.meta.dirname, "..");
const runs = Number(process.argv[2] ?? 21);

// `require` is the quicker way to load DuckDB's client, and so the harder baseline.
const duckdbOnly = `
  require("@duckdb/node-api").DuckDBInstance.create(":memory:").then(async (instance) => {
    const connection = await instance.connect();
    console.log((await connection.runAndReadAll("select 1")).getRows());
  });`;

const programs = { duckdb: ["-e", duckdbOnly], millrace: ["dist/cli.js", "sql", "select 1"] };
const times = { duckdb: [], millrace: [] };

// The two take turns, so that other load on the machine falls on both. The first round only warms the file cache.
for (let round = 0; round <= runs; round++) {
  for (const [name, args] of Object.entries(programs)) {
    const start = performance.now();
    execFileSync(process.execPath, args, { cwd: root });
    if (round > 0) times[name].push(performance.now() - start);
  }
}

const [duckdb, millrace] = [median(times.duckdb), median(times.millrace)];
const ratio = millrace / duckdb;
console.log(`Launch, median of ${runs}: Millrace ${millrace.toFixed(0)} ms, DuckDB alone ${duckdb.toFixed(0)} ms`);
console.log(`Ratio ${ratio.toFixed(2)} (the goal is at most ${MOST_RATIO})`);
process.exitCode = ratio <= MOST_RATIO ? 0 : 1;
