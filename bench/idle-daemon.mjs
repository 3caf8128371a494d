// The CPU and memory of a daemon whose five jobs have each run a batch and now wait for input.
//   node bench/idle-daemon.mjs [SECONDS]
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cpuOf, freePort, memoryOf, startDaemon, until } from "./support/daemon.mjs";
import { benchFolder } from "./support/folders.mjs";

const MOST_PERCENT = 1;
/** V8 tidies its heap a few times after a program has gone quiet, which is no part of being idle for months. */
const SETTLE_SECONDS = 120;
const seconds = Number(process.argv[2] ?? 60);
const folder = benchFolder();
const ports = [await freePort(), await freePort()];

const sqlJob = (name, options, select) => `
  CREATE TEMPORARY VIEW lines (word STRING, n INT) USING csv OPTIONS (path '${name}');
  CREATE STREAMING TABLE ${name} USING csv OPTIONS (path '${name}-output'${options}) AS ${select};`;
const socketJob = (port, rest) => `
  import { Session } from "millrace";
  const lines = Session.create().readStream.format("socket").options({ port: ${port}, listen: true }).load();
  await lines${rest}.format("console").start();`;
const jobs = {
  "copy.sql": sqlJob("copy", "", "SELECT * FROM STREAM lines"),
  "sums.sql": sqlJob("sums", ", outputMode 'update'", "SELECT word, sum(n) AS n FROM STREAM lines GROUP BY word"),
  "timed.sql": sqlJob("timed", ", trigger '1 second'", "SELECT * FROM STREAM lines WHERE n > 0"),
  "words.ts": socketJob(ports[0], '.groupBy("value").count().writeStream.outputMode("complete")'),
  "echo.js": socketJob(ports[1], ".writeStream"),
};
for (const [name, text] of Object.entries(jobs)) fs.writeFileSync(path.join(folder, name), text);
for (const input of ["copy", "sums", "timed"]) {
  fs.mkdirSync(path.join(folder, input));
  fs.writeFileSync(path.join(folder, input, "first.csv"), "a,1\n");
}

const daemon = await startDaemon(folder, 5);
for (const port of ports) net.connect(port, "127.0.0.1").end("a\n").resume();
if (!(await until(async () => (await daemon.api("/api/queries")).every(({ totals }) => totals.outputRows === 1))))
  throw new Error("A job did not write its row.");
const processes = await daemon.processes();

async function percentsOver(span) {
  const before = processes.map(({ pid }) => cpuOf(pid));
  await sleep(1000 * span);
  return processes.map(({ pid }, index) => (100 * (cpuOf(pid) - before[index])) / span);
}
const sumOf = (values) => values.reduce((sum, value) => sum + value);
const settling = sumOf(await percentsOver(SETTLE_SECONDS));
const percents = await percentsOver(seconds);
const rows = processes.map(({ name, pid }, index) => {
  const { resident, proportional } = memoryOf(pid);
  const figures = {
    "% of a core": percents[index].toFixed(3),
    "resident MB": resident.toFixed(0),
    "proportional MB": proportional.toFixed(0),
  };
  return [name, figures];
});
console.table(Object.fromEntries(rows));
const total = sumOf(percents);
console.log(`The first ${SETTLE_SECONDS} s: ${settling.toFixed(2)}% of a core in all`);
console.log(`The next ${seconds} s: ${total.toFixed(2)}% of a core in all (the goal is under ${MOST_PERCENT}%)`);
process.exitCode = (await daemon.stop()) === 0 && total < MOST_PERCENT ? 0 : 1;
