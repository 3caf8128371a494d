// The two main jobs against their targets. Every run's output is checked against answers worked out in JavaScript.
//   node bench/streaming.mjs [--peers] [--rounds 5] [--chart FILE] [PART ...]
// The parts are wordcount, join, socket and tenfold.
import assert from "node:assert";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { chart } from "./streaming/chart.mjs";
import { checkRows, checkTotals, FILES, LINES, multiply, writeData } from "./streaming/data.mjs";
import { allAtOnce, HAS_NETCAT, lineByLine } from "./streaming/sockets.mjs";
import { benchFolder, emptied } from "./support/folders.mjs";
import { peerCommand, reportOf } from "./support/peers.mjs";
import { judge, median, quantile } from "./support/timing.mjs";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { peers: { type: "boolean" }, rounds: { type: "string", default: "5" }, chart: { type: "string" } },
});
const TITLES = { wordcount: "Word count: 20M words in 20 batches", join: "Join: 10M CSV rows in 20 batches" };
const WARM_UP_LINES = 50;

const data = benchFolder();
const out = path.join(data, "out");
const answers = writeData(data);
const script = (name) => [process.execPath, path.join(import.meta.dirname, "streaming", name)];
const charted = {};

/** A word count that does not take a file a batch has other running totals, so only its last ones are checked. */
function run(command, job, { args = [], folder = data, copies = 1, filewise = true } = {}) {
  const report = reportOf([...command, job, folder, emptied(out), ...args]);
  if (job === "wordcount" && !filewise) checkTotals(out, answers.totals, copies);
  else checkRows(out, answers[job], copies);
  return report;
}

/** Runs each in turn, round after round. Gives each one's median seconds and its most megabytes. */
async function inTurns(runs) {
  const reports = Object.keys(runs).map(() => []);
  for (let round = 0; round < Number(flags.rounds); round++)
    for (const [index, once] of Object.values(runs).entries()) reports[index].push(await once());
  const summaries = reports.map((all) => ({
    seconds: median(all.map(({ seconds }) => seconds)),
    megabytes: Math.max(...all.map(({ peakKb }) => peakKb)) / 1024,
  }));
  for (const [index, name] of Object.keys(runs).entries())
    console.log(`  ${name}: ${summaries[index].seconds.toFixed(2)} s, ${summaries[index].megabytes.toFixed(0)} MB`);
  return summaries;
}

const millrace = (job, options) => run(script("millrace-job.mjs"), job, options);

async function throughNetcat() {
  const report = await allAtOnce(script("socket-job.mjs"), emptied(out), path.join(data, "text"), LINES);
  checkTotals(out, answers.totals);
  return report;
}

async function throughput(job) {
  console.log(TITLES[job]);
  const [ours, loop, limit, backlog, oneThread, piped] = await inTurns({
    Millrace: () => millrace(job),
    "the loop": () => run(script("duckdb-job.mjs"), job, { args: ["loop"] }),
    "the limit": () => run(script("duckdb-job.mjs"), job, { args: ["limit"], filewise: false }),
    "as one batch": () => millrace(job, { args: [`--files=${FILES}`], filewise: false }),
    "on one thread": () => millrace(job, { args: ["--threads=1"] }),
    ...(job === "wordcount" && { [HAS_NETCAT ? "through nc" : "through a socket"]: throughNetcat }),
  });
  const against = (other, own = ours) => other.seconds / own.seconds;
  if (job === "wordcount") judge("speed against the loop", against(loop), { least: 1 });
  else judge("speed against the limit", against(limit), { least: 0.9 });
  judge("speed as one batch, against the limit", against(limit, backlog), { least: 0.8 });
  if (piped) judge("speed through the socket, against files", against(ours, piped), { least: 0.5 });
  judge("speed against one thread", against(oneThread), { least: 1.6 });
  judge("peak megabytes", Math.max(ours.megabytes, backlog.megabytes), { most: 300 });
  charted[TITLES[job]] = { Millrace: ours.seconds, "One DuckDB query": limit.seconds };
  if (!flags.peers) return;

  const spark = run(peerCommand("spark", "spark_jobs.py"), job);
  const bytewax = run(peerCommand("bytewax", "bytewax_jobs.py"), job, { filewise: false });
  judge(`speed against warm Spark's ${spark.seconds.toFixed(1)} s`, against(spark), { least: 10 });
  const title = `speed against Bytewax's ${bytewax.seconds.toFixed(1)} s`;
  if (job === "wordcount") judge(title, against(bytewax), { least: 5 });
  else console.log(`  ${title}: ${against(bytewax).toFixed(1)}`);
  Object.assign(charted[TITLES[job]], { "Spark, once warm": spark.seconds, "Bytewax, no recovery": bytewax.seconds });
}

async function socket() {
  console.log("A line on the socket to its committed count");
  const job = script("socket-job.mjs");
  const launches = [];
  for (let round = 0; round < Number(flags.rounds); round++)
    launches.push((await lineByLine(job, emptied(out), 1, 0)).launchSeconds);
  const delays = (await lineByLine(job, emptied(out), 550, 20)).delays.slice(WARM_UP_LINES);
  checkTotals(
    out,
    new Map([...Array(550).keys()].map((line) => [`word${line + 1}`, 1])).set("and", 550).set("more", 550),
  );
  const [middle, p99, launch] = [median(delays), quantile(delays, 0.99), median(launches)];
  console.log(
    `  median ${middle.toFixed(1)} ms, p99 ${p99.toFixed(1)} ms, launch to first count ${launch.toFixed(2)} s`,
  );
  judge("p99 against the median", p99 / middle, { most: 5 });
  if (!flags.peers) return;

  const spark = await lineByLine(peerCommand("spark", "spark_socket.py"), emptied(out), 100, 200);
  const theirs = median(spark.delays.slice(WARM_UP_LINES));
  judge(`Spark's median of ${theirs.toFixed(0)} ms against ours`, theirs / middle, { least: 30 });
  judge(`Spark's launch of ${spark.launchSeconds.toFixed(1)} s against ours`, spark.launchSeconds / launch, {
    least: 20,
  });
}

function tenfold() {
  const folder = multiply(data, path.join(data, "tenfold"), 10);
  for (const job of Object.keys(TITLES)) {
    console.log(`Ten times the input of ${job}`);
    const before = millrace(job);
    const large = millrace(job, { folder, copies: 10, filewise: false });
    const after = millrace(job);
    console.log(`  ${large.seconds.toFixed(1)} s, ${(large.peakKb / 1024).toFixed(0)} MB`);
    judge("time", (2 * large.seconds) / (before.seconds + after.seconds), { most: 11 });
    judge("memory", (2 * large.peakKb) / (before.peakKb + after.peakKb), { most: 1.3 });
  }
}

const PARTS = { wordcount: throughput, join: throughput, socket, tenfold };
for (const name of positionals) assert(name in PARTS, `There is no part ${name}. There are: ${Object.keys(PARTS)}.`);
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](name);
if (flags.chart) fs.writeFileSync(flags.chart, chart(charted));
