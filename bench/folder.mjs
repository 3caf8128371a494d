// The time from a new file's arrival to its commit, in a folder of 100 old files and in one of 100,000, and the CPU
// that a query uses while the large folder is idle.
//   node bench/folder.mjs [OLD_FILES] [ROUNDS]
import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Session } from "millrace";
import { firstValueFrom } from "rxjs";
import { benchFolder } from "./support/folders.mjs";
import { timed } from "./support/timing.mjs";

const MOST_RATIO = 2;
const IDLE_MS = 30_000;
const [many, rounds] = [Number(process.argv[2] ?? 100_000), Number(process.argv[3] ?? 101)];
const root = benchFolder();
const spark = Session.create();

/** A running query that has read `count` files, and was then started again. */
async function startAmong(count) {
  const [input, output, checkpointLocation] = ["input", "output", "checkpoint"].map(
    (name) => `${root}/${name}${count}`,
  );
  fs.mkdirSync(input);
  for (let number = 0; number < count; number++) fs.writeFileSync(`${input}/old-${number}.txt`, `old ${number}\n`);
  const writer = () => spark.readStream.text(input).writeStream.format("text").options({ checkpointLocation });
  const backlog = await timed(async () =>
    (await writer().trigger({ availableNow: true }).start(output)).awaitTermination(),
  );
  const started = performance.now();
  const query = await writer().start(output);
  const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(1)} s`;
  console.log(`${count} files: read in ${seconds(backlog.wall)}, restart in ${seconds(performance.now() - started)}`);
  return { count, input, output, query, times: [] };
}

const folders = [await startAmong(100), await startAmong(many)];
// The two take turns, so that other load falls on both. The pauses spread the rounds over several background listings.
for (let round = 0; round < rounds; round++) {
  for (const { input, query, times } of folders) {
    fs.writeFileSync(`${input}/.draft`, `new ${round}\n`);
    await sleep(100);
    const committed = firstValueFrom(query.progress$);
    const { wall } = await timed(() =>
      Promise.all([committed, fs.promises.rename(`${input}/.draft`, `${input}/new-${round}.txt`)]),
    );
    assert.equal((await committed).numInputRows, 1);
    times.push(wall);
  }
}

await folders[0].query.stop();
// The last change is followed by one more listing, which comes within this time.
await sleep(2 * IDLE_MS);
const idle = await timed(() => sleep(IDLE_MS));
for (const { count, output } of folders) {
  const lines = spark.read.text(output);
  assert.deepEqual([await lines.count(), await lines.distinct().count()], [count + rounds, count + rounds]);
}
await spark.stop();

const percentile = ({ times }, share) => times.toSorted((a, b) => a - b)[Math.floor(share * rounds)];
for (const folder of folders) {
  const [middle, slow] = [0.5, 0.95].map((share) => percentile(folder, share).toFixed(1));
  console.log(`One new file among ${folder.count}: median ${middle} ms, 95th percentile ${slow} ms`);
}
const ratio = percentile(folders[1], 0.5) / percentile(folders[0], 0.5);
console.log(`Ratio of the medians ${ratio.toFixed(2)} (the goal is at most ${MOST_RATIO})`);
console.log(`Idle among ${many}: ${((100 * idle.cpu) / idle.wall).toFixed(2)}% of a core`);
process.exitCode = ratio <= MOST_RATIO ? 0 : 1;
