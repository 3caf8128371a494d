// What state costs: with many keys, past the memory limit, and over many batches under a watermark. Each measurement
// is a process of its own, which checks its rows.
//   node bench/state.mjs [--keys 10000000] [--memory-limit 256m] [--batches 20000] [PART ...]
// The parts are keys, spill, and the queries under a watermark: windows, sessions, duplicates and join.
import assert from "node:assert";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { MEGABYTE } from "./state/sizes.mjs";
import { benchFolder } from "./support/folders.mjs";
import { median, verdict } from "./support/timing.mjs";

const MOST_BATCH_MS = 100;
const MOST_RESTART_MS = 5000;
const MOST_GROWTH = 12;
/** How far the last quarter's peak may stand above the second's, if a measure is to count as flat. */
const MOST_DRIFT = 1.2;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    keys: { type: "string", default: "10000000" },
    "memory-limit": { type: "string", default: "256m" },
    batches: { type: "string", default: "20000" },
  },
});
const folder = benchFolder();

const megabytes = (bytes) => `${(bytes / MEGABYTE).toFixed(bytes < 10 * MEGABYTE ? 1 : 0)} MB`;

function launch(script, first, ...args) {
  const file = path.join(import.meta.dirname, "state", script);
  return JSON.parse(execFileSync(process.execPath, [file, first, folder, ...args]));
}

function fillAndResume(keys, ...args) {
  fs.rmSync(folder, { recursive: true, force: true });
  const filled = launch("keys-job.mjs", "fill", keys, ...args);
  const resumed = launch("keys-job.mjs", "resume", keys, ...args);
  const { batchMs, restartMs, peakBytes, checkpointBytes } = resumed;
  console.log(
    `  ${keys} keys: a 10-row batch takes ${median(batchMs).toFixed(0)} ms (at most ${Math.max(...batchMs).toFixed(0)}),`,
    `a restart ${(restartMs / 1000).toFixed(2)} s; ${megabytes(peakBytes)} of memory`,
    `(${megabytes(filled.peakBytes)} while filling), ${megabytes(checkpointBytes)} of checkpoint`,
  );
  return resumed;
}

function manyKeys() {
  for (const type of ["bigint", "string"]) {
    console.log(`a count and a sum for each ${type} key`);
    const [few, many] = [Math.round(flags.keys / 10), flags.keys].map((keys) => fillAndResume(keys, type));
    console.log(`  the median batch is under ${MOST_BATCH_MS} ms: ${verdict(median(many.batchMs) < MOST_BATCH_MS)}`);
    console.log(`  the restart is under ${MOST_RESTART_MS / 1000} s: ${verdict(many.restartMs < MOST_RESTART_MS)}`);
    for (const [title, measure] of Object.entries({ memory: "peakBytes", "the restart": "restartMs" })) {
      const growth = many[measure] / few[measure];
      console.log(
        `  ${title} grows ${growth.toFixed(1)} times (at most ${MOST_GROWTH}: ${verdict(growth <= MOST_GROWTH)})`,
      );
    }
  }
}

function spill() {
  console.log(`string keys with a memory limit of ${flags["memory-limit"]}`);
  const { spilledBytes } = fillAndResume(flags.keys, "string", flags["memory-limit"]);
  console.log(`  ${megabytes(spilledBytes)} went to disk (any: ${verdict(spilledBytes > 0)})`);
}

function underWatermark(query) {
  fs.rmSync(folder, { recursive: true, force: true });
  const samples = launch("watermark-job.mjs", query, flags.batches);
  const quarters = [0, 1, 2, 3].map((index) =>
    samples.slice((index * samples.length) / 4, ((index + 1) * samples.length) / 4),
  );
  console.log(`${query} over ${flags.batches} batches, by quarter`);
  const measures = [
    ["most state rows", "rows", String],
    ["most memory", "memoryBytes", megabytes],
    ["largest checkpoint", "checkpointBytes", megabytes],
  ];
  for (const [title, measure, shown] of measures) {
    const peaks = quarters.map((quarter) => Math.max(...quarter.map((sample) => sample[measure])));
    console.log(`  ${title}: ${peaks.map(shown).join(", ")} (flat: ${verdict(peaks[3] <= MOST_DRIFT * peaks[1])})`);
  }
  const durations = quarters.map((quarter) => median(quarter.map(({ batchDuration }) => batchDuration)));
  console.log(`  median batch: ${durations.join(", ")} ms`);
}

const PARTS = {
  keys: manyKeys,
  spill,
  windows: underWatermark,
  sessions: underWatermark,
  duplicates: underWatermark,
  join: underWatermark,
};
for (const name of positionals) assert(name in PARTS, `There is no part ${name}. There are: ${Object.keys(PARTS)}.`);
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) PARTS[name](name);
