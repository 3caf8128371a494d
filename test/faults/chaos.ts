// Kills jobs again and again, and compares what they wrote with what an undisturbed run of the same input writes.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { readJson } from "../../src/contracts/checkpoint.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { launch } from "../support/jobs.js";
import { mangler, SEED } from "../support/mangle.js";
import { drop, lineServer, linesIn } from "../support/streams.js";

const MS_PER_KILL = 30_000;
/** A job is always given this many more files than it has read, so that it lives until its kill. */
const FILES_AHEAD = 12;
const ROWS_PER_FILE = 2000;
/** Enough for one file to be read ahead. Two streams' files are that together, and partitioned output never is. */
const ROWS_TO_READ_AHEAD = 8000;
const KEYS = 1000;
const SECONDS_PER_FILE = 10;

/** Where a kill is aimed, and among how many of that phase's first steps. "timer" is a kill from outside, at any time. */
const AIMS = [
  ["recovery"],
  ["run", 30],
  ["commit", 3],
  ["publish", 24],
  ["snapshot", 1],
  ["timer"],
  ["intent", 4],
  ["run", 30],
  ["between", 6],
  ["recovery"],
  ["publish", 24],
  ["stop", 4],
];

const start = (job, folder, plan) =>
  launch(process.execPath, [path.join(import.meta.dirname, "jobs/chaos-job.mjs"), job, folder, JSON.stringify(plan)]);

/** Gives the function that runs a job until its kill, and the count of kills by the phase in which they landed. */
function killer(job, { below, pick, random }) {
  const landed = {};
  let [turn, recoverySteps, lifeMs] = [below(AIMS.length), 8, 1000];
  async function run(folder, options) {
    const [phase, steps = recoverySteps] = AIMS[turn++ % AIMS.length];
    // These have no state.
    if (phase === "snapshot" && (job === "join" || job === "filter")) return run(folder, options);
    const batches = phase === "stop" ? 1 + below(2) : FILES_AHEAD - 2;
    const aim = { phase, step: 1 + below(steps), when: pick(["before", "during", "during", "after"]), share: random() };
    const [launched, life] = [performance.now(), start(job, folder, { ...aim, batches, ...options })];
    const timer = phase === "timer" && setTimeout(() => life.child.kill("SIGKILL"), lifeMs * (0.5 + aim.share));
    const exit = await life.exit;
    clearTimeout(timer);
    expect([0, "SIGKILL"], life.logged).toContain(exit);
    if (phase === "run") lifeMs = performance.now() - launched;
    recoverySteps = Number(/recovery \d+\n\w+ (\d+)/.exec(life.printed)?.[1] ?? recoverySteps);
    const last = life.printed.match(/^(?!read)\w+/gm)?.at(-1) ?? "launch";
    if (exit !== 0) landed[last] = (landed[last] ?? 0) + 1;
    return { wasKilled: exit !== 0, read: Number(life.printed.match(/(?<=^read )\d+/gm)?.at(-1) ?? 0) };
  }
  return { run, landed };
}

async function finish(job, folder) {
  const run = start(job, folder, {});
  expect(await run.exit, run.logged).toBe(0);
}

/** A row is on time, or so late that any watermark has passed it. So which rows count does not depend on the batches. */
function fileFor(job, number, { below }) {
  const line = () => {
    if (job === "wordcount") return `w${below(50)} w${below(4000)}`;
    const second = 1e6 + (number > 3 && below(100) === 0 ? -1e5 : number * SECONDS_PER_FILE + below(20));
    return `${below(KEYS * 1.2)},${below(1e6)},${second}`;
  };
  const length = job === "join" || job === "streams" ? ROWS_PER_FILE : ROWS_TO_READ_AHEAD;
  return `${Array.from({ length }, line).join("\n")}\n`;
}

/** Plays a consumer that moves each part away as soon as it sees it. A part that came twice would count twice. */
function takeOutput(job, folder, rows) {
  const output = `${folder}/output`;
  for (const name of fs.existsSync(output) ? filesIn(output).filter((found) => !found.startsWith(".")) : []) {
    // In update mode a row's batch is a part of its meaning. Elsewhere, a restart may add a batch with no data.
    const label = job === "wordcount" ? name.split("-")[1] : path.dirname(name);
    for (const line of linesIn(`${output}/${name}`)) rows.push(`${label} ${line}`);
    fs.rmSync(`${output}/${name}`);
  }
  return rows;
}

async function killFileJob(job, kills, seed) {
  const [dice, data] = [mangler(seed), mangler(seed + 1)];
  const inputs = job === "streams" ? ["input", "other"] : ["input"];
  const table = `k,name\n${Array.from({ length: KEYS }, (_, key) => `${key},name ${key}\n`).join("")}`;
  const [calm, killed] = [0, 1].map(() => tempFolder({ "table.csv": table, "input/.keep": "", "other/.keep": "" }));
  const feed = (name, content) => {
    for (const input of inputs) {
      const text = content();
      for (const folder of [calm, killed]) drop(`${folder}/${input}`, name, text);
    }
  };
  const { run, landed } = killer(job, dice);
  const rows = [];
  let [files, read] = [0, 0];
  for (let done = 0; done < kills; ) {
    for (; files < read + FILES_AHEAD; files++) feed(`${files}.csv`, () => fileFor(job, files, data));
    const life = await run(killed, { live: dice.below(3) === 0 });
    read = Math.max(read, life.read) + (life.wasKilled || life.read ? 0 : FILES_AHEAD);
    if (life.wasKilled) done++;
    takeOutput(job, killed, rows);
  }
  feed("closes every window.csv", () => "0,0,2000000000\n");
  await Promise.all([finish(job, killed), finish(job, calm)]);

  const [got, expected] = [takeOutput(job, killed, rows).sort(), takeOutput(job, calm, []).sort()];
  const first = expected.findIndex((row, index) => row !== got[index]);
  expect(expected.length, job).toBeGreaterThan(files * 100);
  expect([got.length, got[first]], `${job}: the number of rows, and the first that differs`).toEqual([
    expected.length,
    expected[first],
  ]);
  const left = (folder) => filesIn(folder).filter((name) => !/^(checkpoint|temp)\//.test(name));
  const relative = (folder) => left(folder).map((name) => name.replace(path.basename(folder), ""));
  expect(relative(killed), `${job}: the files that are left`).toEqual(relative(calm));
  return { files, rows: expected.length, ...landed };
}

/** The kills are shared among the five jobs. */
export function testFileJobs(kills) {
  const jobs = ["join", "filter", "wordcount", "windows", "streams"];
  const title = `${kills} kills of five jobs leave an undisturbed run's output (seed ${SEED})`;
  test(title, { timeout: (10 + kills) * MS_PER_KILL }, async () => {
    const runs = await Promise.allSettled(
      jobs.map((job, index) => killFileJob(job, kills / jobs.length, SEED * 100 + 2 * index)),
    );
    for (const { reason } of runs) if (reason) throw reason;
    if (kills < 100) return;
    console.table(Object.fromEntries(jobs.map((job, index) => [job, runs[index].value])));
    const total = (phase) => runs.reduce((sum, { value }) => sum + (value[phase] ?? 0), 0);
    for (const phase of ["recovery", "intent", "run", "commit", "snapshot", "publish"])
      expect(total(phase), `kills in the phase ${phase}`).toBeGreaterThan(0);
  });
}

/** Its state is too large for one write, so a kill can leave chunks that no commit names. */
export function testLargeState() {
  test("kills among the writes of one large snapshot leave the right counts", {
    timeout: 10 * MS_PER_KILL,
  }, async () => {
    const folder = tempFolder({ "input/.keep": "" });
    const words = Array.from({ length: 20_000 }, () => randomBytes(500).toString("base64"));
    for (const name of ["0", "1"])
      drop(`${folder}/input`, name, `${words.slice(0, name === "0" ? undefined : 100).join("\n")}\n`);
    for (const when of ["during", "after"]) {
      const life = start("wordcount", folder, { phase: "snapshot", step: 1, when, share: 1 });
      expect([await life.exit, life.printed], life.logged).toEqual([
        "SIGKILL",
        expect.stringMatching(/snapshot \d+\n$/),
      ]);
    }
    await finish("wordcount", folder);
    const rows = takeOutput("wordcount", folder, []).map((row) => row.replace(/^0+(?=\d )/, ""));
    const expected = [...words.map((word) => `0 ${word},1`), ...words.slice(0, 100).map((word) => `1 ${word},2`)];
    expect(rows.sort().join() === expected.sort().join()).toBe(true);
  });
}

/** The lines that a killed job had synced and not committed, and how many it had logged in all. Read from a copy. */
async function loggedLines(folder) {
  const copy = tempFolder();
  if (!fs.existsSync(path.join(folder, "checkpoint/metadata.json"))) return { pending: [], total: 0 };
  fs.cpSync(path.join(folder, "checkpoint"), copy, { recursive: true });
  const checkpoint = await LevelCheckpoint.open(copy);
  const pending = [];
  for await (const [, block] of checkpoint.entries("source/0/block/"))
    pending.push(...block.subarray(10).toString().split("\n").slice(0, -1));
  const committed = (await readJson(checkpoint, "source/0/position"))?.lines ?? 0;
  await checkpoint.close();
  return { pending, total: committed + pending.length };
}

export function testSocketJob(kills) {
  const title = `${kills} kills of the socket job leave the counts of the lines that were logged (seed ${SEED})`;
  test(title, { timeout: (10 + kills) * MS_PER_KILL }, async () => {
    const folder = tempFolder();
    const { run } = killer("socket", mangler());
    const expected = [];
    for (let round = 0, done = 0; done < kills || expected.length === 0; round++) {
      const server = await lineServer();
      let sent = 0;
      void server.peer().then(async (socket) => {
        for (; !socket.destroyed; await sleep(2)) socket.write(`r${round}n${sent++} all\n`);
      });
      if ((await run(folder, { port: server.port })).wasKilled) done++;
      server.close();
      // A connection delivers in order, so what was logged of this round is the first so many lines sent.
      const { pending, total } = await loggedLines(folder);
      expect(total - expected.length).toBeLessThanOrEqual(sent);
      expected.push(...Array.from({ length: total - expected.length }, (_, number) => `r${round}n${number}`));
      expect(pending).toEqual(expected.slice(total - pending.length).map((word) => `${word} all`));
    }
    await finish("socket", folder);
    expect(linesIn(`${folder}/output/snapshot.csv`).sort()).toEqual(
      [`all,${expected.length}`, ...expected.map((word) => `${word},1`)].sort(),
    );
  });
}
