// Keeps a socket job, a folder job and a windowed job busy under the daemon, and checks that nothing grows or is lost.
//   node bench/soak.mjs [MINUTES]
// The first third is warm-up. A measure is flat if its last third stays near its middle third. A run of a few minutes
// is too short to warm up in: it shows large leaks, and its verdicts on the rest mean little.
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import { eventLoad, orderLoad, prepareFolder, wordLoad } from "./soak/loads.mjs";
import { freePort, handlesOf, memoryOf, startDaemon, until } from "./support/daemon.mjs";
import { benchFolder } from "./support/folders.mjs";
import { median } from "./support/timing.mjs";

const minutes = Number(process.argv[2] ?? 30);
const LEAST_BATCHES = Math.ceil((50_000 * minutes) / 30);
const SAMPLES = 180;
const PRINTED_EVERY = 12;

const peak = (values) => Math.max(...values);

/** A checkpoint's log fills and is compacted in turn, so it goes by its peaks. */
const MEASURES = {
  "memory MB": { summary: median, most: (before) => 1.05 * before },
  handles: { summary: median, most: (before) => before + 2 },
  "checkpoint KB": { summary: peak, most: (before) => 1.25 * before },
  "batch ms": { summary: median, most: (before) => 1.25 * before },
};

/** Compaction may remove a file between the listing and the look at it. */
function kilobytesIn(place) {
  const sizeOf = (name) => fs.statSync(path.join(place, name), { throwIfNoEntry: false })?.size ?? 0;
  return fs.readdirSync(place, { recursive: true }).reduce((total, name) => total + sizeOf(name), 0) / 1024;
}

const folder = benchFolder();
prepareFolder(folder);
const ports = { WORDS_PORT: await freePort(), COUNTS_PORT: await freePort(), EVENTS_PORT: await freePort() };
const daemon = await startDaemon(folder, 3, ports);
const processes = await daemon.processes();
const loads = {
  "words.ts": await wordLoad(ports.WORDS_PORT, ports.COUNTS_PORT),
  "orders.sql": orderLoad(folder),
  "windows.js": await eventLoad(folder, ports.EVENTS_PORT),
};
// A page is open throughout, and each sample scrapes the metrics.
new WebSocket(`${daemon.url}/ws`);
const timers = Object.values(loads).map(({ send, perSecond }) => setInterval(send, 1000 / perSecond));

const totalsOfJobs = async () => new Map((await daemon.api("/api/queries")).map(({ job, totals }) => [job, totals]));
const samples = [];
const startedAt = Date.now();
for (let before = await totalsOfJobs(); samples.length < SAMPLES; ) {
  await sleep(startedAt + ((samples.length + 1) * minutes * 60_000) / SAMPLES - Date.now());
  await (await fetch(`${daemon.url}/metrics`)).text();
  for (const load of Object.values(loads)) load.isExact();
  const totals = await totalsOfJobs();
  const sample = processes.map(({ name, pid }) => {
    const ofProcess = { "memory MB": memoryOf(pid).resident, handles: handlesOf(pid) };
    if (!totals.has(name)) return ofProcess;
    const gained = (field) => totals.get(name)[field] - before.get(name)[field];
    const checkpoint = kilobytesIn(path.join(folder, ".millrace/checkpoints", name));
    return { ...ofProcess, "checkpoint KB": checkpoint, "batch ms": gained("busyMs") / gained("batches") };
  });
  before = totals;
  if (samples.push(sample) % PRINTED_EVERY > 0) continue;
  const figures = processes.map(({ name }, at) => `${name} ${Object.values(sample[at]).map(Math.round).join("/")}`);
  console.log(`${((Date.now() - startedAt) / 60_000).toFixed(1).padStart(5)} min  ${figures.join("  ")}`);
}
for (const timer of timers) clearInterval(timer);

const verdicts = [];
function judge(passed, text) {
  verdicts.push(passed);
  console.log(`${passed ? "ok  " : "FAIL"}  ${text}`);
}

console.log(`Above: ${Object.keys(MEASURES).join("/")}. Below: the middle third, then the last.`);
for (const [at, { name }] of processes.entries()) {
  for (const measure of Object.keys(samples[0][at])) {
    const { summary, most } = MEASURES[measure];
    const values = samples.map((sample) => sample[at][measure]);
    const third = (index) => values.slice((index * SAMPLES) / 3, ((index + 1) * SAMPLES) / 3).filter(Number.isFinite);
    const [middle, last] = [summary(third(1)), summary(third(2))];
    judge(last <= most(middle), `${name}: ${measure} ${middle?.toFixed(1)}, then ${last?.toFixed(1)}`);
  }
}
for (const [name, load] of Object.entries(loads)) {
  load.finish();
  judge(await until(load.isExact), `${name}: the output is exact for ${load.describe()}`);
}
const batches = [...(await totalsOfJobs()).values()].reduce((total, totals) => total + totals.batches, 0);
judge(batches >= LEAST_BATCHES, `${batches} batches in ${minutes} minutes (the goal is at least ${LEAST_BATCHES})`);
judge(
  (await daemon.api("/api/jobs")).every(({ restarts }) => restarts === 0),
  "no job was restarted",
);
judge((await daemon.stop()) === 0, "the daemon exited with 0");
process.exit(verdicts.every(Boolean) ? 0 : 1);
