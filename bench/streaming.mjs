// The two main jobs against a hand-written DuckDB loop, and the latency of one line. Every run's output is checked.
import assert from "node:assert";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { digestOfFolder, FILES, writeData } from "./streaming/data.mjs";

const ROUNDS = 5;
const MOST_RATIO = 1.5;
const MOST_MEGABYTES = 400;
const MOST_MEDIAN_MS = 15;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-bench-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
const out = path.join(folder, "out");
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
const verdict = (met) => (met ? "met" : "MISSED");

/** The time is the whole process's, from its launch to its exit. */
function launch(script, ...args) {
  fs.rmSync(out, { recursive: true, force: true });
  const started = performance.now();
  const printed = execFileSync(process.execPath, [path.join(import.meta.dirname, "streaming", script), ...args, out]);
  return { seconds: (performance.now() - started) / 1000, ...JSON.parse(printed) };
}

const expected = writeData(folder);
for (const job of ["wordcount", "join"]) {
  const runs = { millrace: [], loop: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [engine, results] of Object.entries(runs)) {
      const result = launch(`${engine}-job.mjs`, job, folder);
      assert.equal(result.batches, FILES);
      assert.deepEqual(digestOfFolder(path.join(out, "rows")), expected[job], `${engine} gave wrong rows for ${job}`);
      results.push(result);
    }
  }
  const [ours, loop] = Object.values(runs).map((results) =>
    quantile(
      results.map(({ seconds }) => seconds),
      0.5,
    ),
  );
  const megabytes = Math.max(...runs.millrace.map(({ peakKb }) => peakKb)) / 1024;
  console.log(`${job}: ${expected[job].lines} rows checked, median of ${ROUNDS} runs`);
  console.log(
    `  ${ours.toFixed(2)} s, ${(ours / loop).toFixed(2)} times the loop's ${loop.toFixed(2)} s (at most ${MOST_RATIO}: ${verdict(ours / loop <= MOST_RATIO)})`,
  );
  console.log(
    `  ${megabytes.toFixed(0)} MB at the peak (under ${MOST_MEGABYTES}: ${verdict(megabytes < MOST_MEGABYTES)})`,
  );
}

const { delays } = launch("latency-job.mjs");
const [median, p99] = [0.5, 0.99].map((share) => quantile(delays, share));
console.log(`a line on the socket to its committed count: ${delays.length} lines`);
console.log(
  `  median ${median.toFixed(1)} ms (at most ${MOST_MEDIAN_MS}: ${verdict(median <= MOST_MEDIAN_MS)}), 99th percentile ${p99.toFixed(1)} ms`,
);
