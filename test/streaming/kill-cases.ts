import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { readJson } from "../../src/contracts/checkpoint.js";
import { tempFolder } from "../support/folders.js";
import { launch } from "../support/jobs.js";
import { seededRandom } from "../support/random.js";
import { batchesIn, drop, lineServer, linesIn } from "../support/streams.js";

const TIMEOUT_MS = 600_000;
const start = (...args) => launch(process.execPath, [path.join(import.meta.dirname, "jobs/killed-job.mjs"), ...args]);

/** Kills one run in four during its launch or recovery, and the others somewhere in their second or third batch. */
function killer(random) {
  let launchMs = 500;
  return async (job) => {
    const launched = performance.now();
    const batch = () => Promise.race([job.exit, new Promise((resolve) => job.child.stdout.once("data", resolve))]);
    if (random() < 0.25) {
      await sleep(launchMs * (0.5 + random() / 2));
    } else {
      await batch();
      launchMs = performance.now() - launched;
      await batch();
      await sleep(random() * 1.5 * (performance.now() - launched - launchMs));
    }
    job.child.kill("SIGKILL");
    expect(await job.exit, job.logged).toBe("SIGKILL");
  };
}

async function finish(job, folder) {
  const run = start(job, folder);
  expect(await run.exit, run.logged).toBe(0);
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

export function killTests(kills, seed) {
  test.each(["wordcount", "join"])(
    `${kills} kills of the %s job leave an undisturbed run's output (seed ${seed})`,
    { timeout: TIMEOUT_MS },
    async (job) => {
      const random = seededRandom(seed);
      const below = (limit) => Math.floor(random() * limit);
      const line = job === "join" ? () => `${below(1200)},${below(1e6)}` : () => `w${below(50)} w${below(3000)}`;
      const table = `k,name\n${Array.from({ length: 1000 }, (_, key) => `${key},name ${key}\n`).join("")}`;
      const [calm, killed] = [0, 1].map(() => tempFolder({ "table.csv": table, "input/.keep": "" }));
      const kill = killer(random);
      let files = 0;
      for (let round = 0; round < kills; round++) {
        const done = fs.existsSync(`${killed}/output`) ? Object.keys(batchesIn(`${killed}/output`)).length : 0;
        for (; files < done + 30; files++) {
          const content = `${Array.from({ length: 2000 }, line).join("\n")}\n`;
          for (const folder of [calm, killed]) drop(`${folder}/input`, `${files}.txt`, content);
        }
        await kill(start(job, killed));
      }
      await Promise.all([finish(job, killed), finish(job, calm)]);
      expect(fs.readdirSync(`${killed}/output`)).toHaveLength(files);
      expect(batchesIn(`${killed}/output`)).toEqual(batchesIn(`${calm}/output`));
    },
  );

  test(`${kills} kills of the socket job leave the counts of the lines that were logged (seed ${seed})`, {
    timeout: TIMEOUT_MS,
  }, async () => {
    const folder = tempFolder();
    const kill = killer(seededRandom(seed));
    const expected = [];
    for (let round = 0; round < kills; round++) {
      const server = await lineServer();
      let sent = 0;
      void server.peer().then(async (socket) => {
        for (; !socket.destroyed; await sleep(2)) socket.write(`r${round}n${sent++} all\n`);
      });
      await kill(start("socket", folder, String(server.port)));
      server.close();
      // A connection delivers in order, so what was logged of this round is the first so many lines sent.
      const { pending, total } = await loggedLines(folder);
      expect(total - expected.length).toBeLessThanOrEqual(sent);
      expected.push(...Array.from({ length: total - expected.length }, (_, number) => `r${round}n${number}`));
      expect(pending).toEqual(expected.slice(total - pending.length).map((word) => `${word} all`));
    }
    await finish("socket", folder);
    expect(expected.length).toBeGreaterThan(kills);
    expect(linesIn(`${folder}/output/snapshot.csv`).sort()).toEqual(
      [`all,${expected.length}`, ...expected.map((word) => `${word},1`)].sort(),
    );
  });
}
